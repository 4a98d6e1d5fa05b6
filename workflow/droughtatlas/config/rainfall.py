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


def _web_address(url: str) -> str:
    if not (url.startswith(("http://", "https://")) and url.isascii() and " " not in url):
        raise ValueError("Give an address that starts with https://, without spaces.")
    return url


def _cache_folder(folder: str, info: ValidationInfo) -> str:
    # As a Path it would count as an input, and each download would call for the next.
    return str(TypeAdapter(ConfigPath).validate_python(folder, context=info.context))


WebAddress = Annotated[str, AfterValidator(_web_address)]


class Download(Section):
    """Central Weather Administration gauges, fetched in place of `stations` and `records`."""

    cache: Annotated[str, AfterValidator(_cache_folder)]
    """The folder that keeps the fetched files from run to run."""
    min_years_open: float = Field(default=31, ge=0)
    """Fetch the stations that have been open for longer than this."""
    stations: Texts = []
    """Fetch these ids instead."""
    years: YearRange | None = None
    """First and last year to fetch. Without it, all that each station has been open."""
    retries: int = Field(default=5, ge=0, le=20)
    """Further tries for each file."""
    wait_seconds: float = Field(default=2, ge=0, le=60)
    """The wait before the first of them. It doubles each time."""
    stations_url: WebAddress = f"{_MIRROR}/weather_station_list/HEAD/data/weather_sta_list.csv"
    """The station list."""
    records_url: WebAddress = f"{_MIRROR}/historical_weather/HEAD/data"
    """The folder that holds `ID/ID_YEAR_monthly.csv`."""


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
    """The station table: CSV, xlsx or a GIS layer. Required, unless `download` is given."""
    records: Sources | None = None
    """The rainfall records: a file, a folder, a glob, or a list of them. Required likewise."""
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
        for key in () if self.download else ("stations", "records"):
            if not getattr(self, key):
                raise ValueError(f"The key '{key}' is missing. Give the path, or use 'download'.")
        return self

    def reading(self, stations: Path, records: Path) -> Self:
        """These settings with the files that a download has given."""
        return self.model_copy(update={"stations": stations, "records": [records]})
