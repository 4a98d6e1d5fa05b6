"""Where the mirror's files are on this computer: in the cache, or in a local copy."""

import datetime
import hashlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from droughtatlas.config.rainfall import Download, is_web_address
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.download.cwa_records import Cell, is_table, rain_cells
from droughtatlas.intake.download.cwa_stations import Station, is_station_list
from droughtatlas.intake.download.fetching import fetch_all

Step = Literal["daily", "monthly"]


class StationYear(NamedTuple):
    """What one of the mirror's files covers."""

    station: Station
    year: int


class Mirror:
    """The station list and the records that `download` names, as they stand on `today`."""

    def __init__(self, download: Download, today: datetime.date) -> None:
        self.download, self.today = download, today
        self.is_local = not is_web_address(download.records_url)
        if self.is_local:
            self.folder = _local_folder(Path(download.records_url))
        else:
            self.folder = self._cache_folder(download.records_url)
        if is_web_address(download.stations_url):
            self.list_path = self._cache_folder(download.stations_url) / "stations.csv"
        else:
            self.list_path = Path(download.stations_url)

    def fetch_station_list(self) -> None:
        """Fetch the list, unless it is local or was fetched this month."""
        url, path = self.download.stations_url, self.list_path
        if is_web_address(url) and (self._is_due(path, self.today.year) or not path.stat().st_size):
            self._fetch({url: path}, is_station_list)

    def station_list(self) -> bytes:
        """The content of the station list."""
        source, path = self.download.stations_url, self.list_path
        if is_web_address(source) and not path.exists():
            raise not_downloaded(path)
        remedy = "Check 'download.stations_url'."
        data = path.read_bytes() if path.is_file() else b""
        if not data:
            raise InputError("There is no such file.", remedy, file=source)
        if not is_station_list(data):
            cause = "This is not the mirror's station list, weather_sta_list.csv, in UTF-8."
            raise InputError(cause, remedy, file=source)
        return data

    def path(self, part: StationYear, step: Step) -> Path:
        """Where a file is kept. In the cache, an empty file is one that the server lacks."""
        station_id = part.station.station_id
        return self.folder / station_id / f"{station_id}_{part.year}_{step}.csv"

    def has(self, part: StationYear, step: Step) -> bool:
        """Whether the file is here, or the mirror is known to lack it."""
        return self.is_local or self.path(part, step).exists()

    def is_due(self, part: StationYear, step: Step) -> bool:
        """Whether the file must be fetched, for the first time or again."""
        return not self.is_local and self._is_due(self.path(part, step), part.year)

    def fetch(self, parts: Iterable[StationYear], step: Step) -> None:
        """Fetch those of the files that are due."""
        address = self.download.records_url.rstrip("/")
        paths = [self.path(part, step) for part in parts if self.is_due(part, step)]
        self._fetch({f"{address}/{path.parent.name}/{path.name}": path for path in paths}, is_table)

    def cells(self, part: StationYear, step: Step) -> Iterator[Cell]:
        """The rain in a file, as it is written. A file that is not here has none."""
        path = self.path(part, step)
        if path.exists():
            with located_at(file=path):
                yield from rain_cells(path.read_bytes(), part.year)

    def _fetch(self, wanted: dict[str, Path], is_sound: Callable[[bytes], bool]) -> None:
        fetch_all(wanted, is_sound, self.download.retries, self.download.wait_seconds)

    def _cache_folder(self, url: str) -> Path:
        """A folder per address, so that what a mistyped one lacked is not taken to be absent."""
        return Path(self.download.cache, hashlib.sha256(url.encode()).hexdigest()[:8])

    def _is_due(self, path: Path, year: int) -> bool:
        """A year's file is fetched once a month, and is final from the February after it."""
        if not path.exists():
            return True
        fetched = datetime.date.fromtimestamp(path.stat().st_mtime)
        return fetched < min(datetime.date(year + 1, 2, 1), self.today.replace(day=1))


def not_downloaded(path: Path) -> InputError:
    """The error for a file that the cache should have."""
    remedy = "Fetch it with 'droughtatlas run CONFIG', which goes on from what the cache has."
    return InputError("This is not downloaded yet.", remedy, file=path)


def _local_folder(folder: Path) -> Path:
    """The user may name the repository, or the folder `data` in it."""
    if not folder.is_dir():
        remedy = "Set 'download.records_url' to a copy of the mirror, or to an https:// address."
        raise InputError("There is no such folder.", remedy, file=folder)
    return folder / "data" if (folder / "data").is_dir() else folder
