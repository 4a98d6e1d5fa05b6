"""Settings of the rain-gauge records."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from droughtatlas.config.base import ConfigPath, Section, Sources, YearRange, as_list
from droughtatlas.config.file_format import FileFormat, Texts

SuspectCheck = Literal["implausible", "false_zero", "repeated_value", "repeated_year"]
_MIRROR = "https://raw.githubusercontent.com/Raingel"


def is_web_address(source: str) -> bool:
    """Whether a source is on a web server, and not a path on this computer."""
    return source.startswith(("http://", "https://"))


def _web_address(url: str) -> str:
    if not (is_web_address(url) and url.isascii() and " " not in url):
        raise ValueError("Give an address that starts with https://, without spaces, or a path.")
    return url


def _unwatched_path(path: str, info: ValidationInfo) -> str:
    """The path from the config's folder, as text.

    A `Path` counts as an input, whose content is watched. Each download would then call for the
    next, and every run would read all the gigabytes of a local mirror.
    """
    return str(TypeAdapter(ConfigPath).validate_python(path, context=info.context))


def _address_or_path(source: str, info: ValidationInfo) -> str:
    return _web_address(source) if "://" in source else _unwatched_path(source, info)


WebAddress = Annotated[str, AfterValidator(_web_address)]
AddressOrPath = Annotated[str, Field(min_length=1), AfterValidator(_address_or_path)]


class Download(Section):
    """Central Weather Administration gauges, fetched in place of `stations` and `records`."""

    cache: Annotated[str, AfterValidator(_unwatched_path)]
    """The folder that keeps the fetched files from run to run."""
    min_years_open: float = Field(default=31, ge=0)
    """Fetch the gauges that have been open for more years than this, under one id or several."""
    stations: Texts = []
    """Fetch these ids instead, each with its earlier and later ids."""
    years: YearRange | None = None
    """First and last year to fetch. Without it, all that each station has been open."""
    retries: int = Field(default=5, ge=0, le=20)
    """Further tries for each file."""
    wait_seconds: float = Field(default=2, ge=0, le=60)
    """The wait before the first of them. It doubles each time."""
    stations_url: AddressOrPath = f"{_MIRROR}/weather_station_list/HEAD/data/weather_sta_list.csv"
    """The station list: an address, or the path of a local copy."""
    records_url: AddressOrPath = f"{_MIRROR}/historical_weather/HEAD/data"
    """The folder that holds `ID/ID_YEAR_daily.csv`: an address, or the path of a local copy."""
    join_within_m: float | None = Field(default=200, ge=0)
    """Join a renumbered station to its successor within this many metres. `null` joins none."""


class StationColumns(Section):
    """The headers in the station table that are not recognized by name."""

    station: str | None = None
    """The gauge id."""
    name: str | None = None
    """The gauge's name."""
    lon: str | None = None
    """The longitude, or easting."""
    lat: str | None = None
    """The latitude, or northing."""
    elevation: str | None = None
    """The elevation, in metres unless the header says feet."""


class Rainfall(Section):
    """The gauge network. Without this section the drought atlas does not run."""

    stations: ConfigPath | None = None
    """The station table: CSV, a workbook or a GIS layer. Not needed with NetCDF or `download`."""
    records: Sources | None = None
    """The rainfall records: a file, a folder, a glob, or a list of them."""
    download: Download | None = None
    format: FileFormat = Field(default_factory=FileFormat)
    station_columns: StationColumns = Field(default_factory=StationColumns)
    crs: str | None = None
    """The stations' coordinates, if not WGS84: `TWD97`, `TWD67` or a code like `EPSG:32719`."""
    remove: Annotated[list[SuspectCheck], BeforeValidator(as_list)] = []
    """The checks whose suspect values count as missing. Without it they are only flagged."""
    min_years: float = Field(default=30, gt=0)
    """A gauge is used if it has this many years' worth of valid months."""
    period: YearRange | None = None
    """First and last year to analyse. Without it, the whole record."""
    synthetic: bool = False
    """Label the atlas, the report and the figures as made from synthetic data."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.download and (self.stations or self.records):
            raise ValueError(
                "'download' stands in place of 'stations' and 'records'. Keep one way."
            )
        if not (self.download or self.records):
            raise ValueError("The key 'records' is missing. Give the path, or use 'download'.")
        if self.format.remove:
            raise ValueError("'format.remove' is for flows. For rain, use 'rainfall.remove'.")
        return self

    def reading(self, stations: Path, records: Path, days: Path | None = None) -> Self:
        """These settings with the files that a download has given. `days` may be an empty file."""
        files = [records, days] if days and days.stat().st_size else [records]
        return self.model_copy(update={"stations": stations, "records": files})
