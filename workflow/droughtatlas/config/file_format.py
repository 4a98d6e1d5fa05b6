"""What a user can say about a file where detection cannot know."""

import codecs
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from droughtatlas.config.base import Section, as_list
from droughtatlas.units import Calendar, FlowUnit

RainUnit = Literal["mm", "0.1mm", "cm", "m", "in", "0.01in", "mm/day", "mm/h", "kg m-2 s-1"]
TemperatureUnit = Literal["C", "F", "K"]
FlowCheck = Literal["spike", "negative", "stuck"]
Texts = Annotated[list[str], BeforeValidator(as_list)]


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError(f"'{name}' is no encoding. Try utf-8, big5 or cp1252.") from None
    return codecs.lookup(name).name


def _names_station(pattern: str) -> str:
    if pattern.count("{station}") != 1:
        raise ValueError("Write {station} once, where the id stands.")
    return pattern


Encoding = Annotated[str, AfterValidator(_known_encoding)]


class Columns(Section):
    """The headers of columns that are not recognized by name."""

    station: str | None = None
    """The gauge or site id."""
    date: str | None = None
    """The date, with or without a time of day."""
    year: str | None = None
    """The year, where the date is spread over columns."""
    month: str | None = None
    """The month, as a number or a name."""
    day: str | None = None
    """The day of the month."""
    dekad: str | None = None
    """The ten-day period: 1 to 3 within a month, or 1 to 36 within a year."""
    value: Texts = []
    """The column of readings, or with a column per gauge, the columns to read. `RR_*` stands for
    numbered columns such as `RR_1` to `RR_31`. In NetCDF, the variable."""
    day_of_year: str | None = None
    """The day counted from 1 January, beside a column of years."""
    time: str | None = None
    """The hour or the time of day, where it has a column of its own."""
    days_covered: str | None = None
    """The number of days over which a reading of rain was collected."""


class FileFormat(Section):
    """How the files are written. Every key is optional; a message names the one that is needed."""

    columns: Columns = Field(default_factory=Columns)
    unit: RainUnit | FlowUnit | TemperatureUnit | None = None
    """The unit of the readings. Without it, what the file states; otherwise mm, m3/s or C,
    with a warning."""
    date_order: Literal["ymd", "dmy", "mdy"] | None = None
    """The order of day, month and year in dates such as 01/02/2003."""
    years: Literal["ce", "roc"] | None = None
    """What two-digit years are: counted from 1912 (`roc`), or within the last 100 years (`ce`)."""
    water_year: Literal["start", "end", "calendar"] | None = None
    """With columns such as Oct to Sep, whether a row's year is the one they start or end in."""
    step: Literal["day", "dekad", "month", "year"] | None = None
    """What one reading covers. Without it, what the dates show."""
    encoding: Encoding | None = None
    """The text encoding, such as `big5` or `cp1252`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a file in which 1,234 could be read either way."""
    missing: Texts = []
    """Further marks and numbers that stand for a missing reading."""
    trace: Texts = []
    """Further marks and numbers that stand for a trace, or for no rain. They count as 0."""
    bad_flags: Texts = ["bad", "error", "impossible", "invalid", "missing", "negative"]
    """Words in a `flag` column that make a row's readings missing."""
    duplicates: Literal["error", "first", "last"] = "error"
    """Which file wins where two differ: in the order listed, and by name within a folder."""
    max_missing_days: int = Field(default=0, ge=0, le=15)
    """Days that a month may lack. They are then taken to be like its other days, never zero."""
    sheet: str | None = None
    """The one worksheet to read. Without it, every sheet that holds records."""
    station_pattern: Annotated[str, AfterValidator(_names_station)] | None = None
    """Where the id stands in the file name, such as `rain_{station}_{year}`; `*` is any text."""
    where: dict[str, Texts] = {}
    """Keep only the rows with these values in these columns, as in `{element: PRCP}`."""
    skip_rows: int | None = Field(default=None, ge=0, le=100_000)
    """The lines before the header or, with `names`, before the data."""
    names: Texts = []
    """The headers for a file that has none, such as `[site, year, month, day, flow, flag]`."""
    scale: float | None = Field(default=None, gt=0)
    """Multiplies each reading into `unit`, whatever unit the file states."""
    strip: Texts = []
    """Marks that stand before or after a number that is to be kept, such as `*` or `E`."""
    calendar: Calendar | None = None
    """A climate model's calendar. Without it, `360_day` is told from a 30 February."""
    stamp: Literal["start", "end"] | None = None
    """Whether the time of hourly or finer rain is the start or the end of its interval. Without
    it the end, unless the gauge's record begins at midnight."""
    future: Literal["drop", "keep"] | None = None
    """What to do with rain dated after today, and with the total of a month that has not ended.
    Without it, only a projection is kept."""
    remove: Annotated[list[FlowCheck], BeforeValidator(as_list)] = []
    """For flows, the checks whose suspect readings count as missing. Without it they are kept."""
    cumulative: bool | None = None
    """Whether rain is a running total, such as that since midnight. Its differences are then read.
    Without the key, rain that only rises between its resets is refused."""
    skip_footer: int = Field(default=0, ge=0, le=100_000)
    """The rows after the data, not counting blank ones."""
    prefer: dict[str, Texts] = {}
    """Where a site has several rows for one time, the row to read, as in `{level: [2, 1]}`."""
    utc_offset: float | None = Field(default=None, ge=-14, le=14)
    """The hours to add to times that are in UTC, to get the local days and months."""
