"""Gauge ids: from cells, from file names, and matched across tables that spell them differently."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from pathlib import Path

import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.tables import unguarded

ROC_OFFSET = 1911
_DATE_IN_NAME = re.compile(
    r"(?:^|[-_ .])((?:1[7-9]|2[01])\d\d)年?"
    r"(?:[-_.](?:(\d\d?)(?:[-_.](\d\d?))?|(\d{4})))?(?=$|[-_ .])"
)
_CHINESE_YEAR = re.compile(r"(?<![\d至~-])(?:民[國国](\d{2,3})|(1\d\d)|((?:19|20)\d\d))年度?(?!\d)")
_NO_ID = (
    r"(?:rain(?:fall)?|precip(?:itation)?|monthly|daily|data|station|gauge|[日月]?雨量"
    r"|(?:sheet|工作表)\d*)"
)


def match_ids(ids: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each of `ids`, the one among `known` that it stands for. Those with none are left out.

    Excel drops leading zeros and may add ".0" or commas, and letter case varies. An id that is
    not known as written is matched apart from these, if just one known id fits.
    """
    known = set(known)
    alike = defaultdict(list)
    for name in known:
        alike[_bare(name)].append(name)
    fits = {name: [name] if name in known else alike[_bare(name)] for name in ids}
    return {name: found[0] for name, found in fits.items() if len(found) == 1}


def match_aliases(given: Iterable[str], stations: pd.DataFrame) -> dict[str, str]:
    """The id for each of `given` that is the name of just one station, or else its `cell_id`."""
    ids: dict[str, str] = {}
    for aliases in (pd.Series(map(cell_id, stations["lon"], stations["lat"])), stations["name"]):
        unique = ~aliases.duplicated(keep=False).to_numpy()
        ids |= dict(zip(aliases[unique], stations["station_id"][unique], strict=True))
    return {name: ids[name] for name in given if name in ids}


def _bare(name: str) -> str:
    digits = re.fullmatch(r"'?0*(\d+)(\.0+)?", re.sub(r",(?=\d{3})", "", name))
    return digits[1] if digits else name.casefold()


def as_written(texts: Iterable[str]) -> list[str]:
    """Ids and names without the apostrophe that result tables put before a formula sign."""
    texts = list(texts)
    guarded = any(text.startswith("'") for text in texts)
    return unguarded(pd.Series(texts, dtype="str")).tolist() if guarded else texts


def cell_id(lon: float, lat: float) -> str:
    """The id of a grid cell that has none: G12075_2430 lies at 120.75 E, 24.30 N."""
    return f"G{round(lon * 100, 2):.10g}_{round(lat * 100, 2):.10g}"


def date_in_name(name: str) -> tuple[int, int, int]:
    """The year, month and day at the end of a name such as 466880-2020-02; 0 where not given."""
    matches = list(_DATE_IN_NAME.finditer(name))
    if not matches and (chinese := _CHINESE_YEAR.search(name)):
        return int(chinese[3] or int(chinese[1] or chinese[2]) + ROC_OFFSET), 0, 0
    if not matches or matches[-1][4]:
        return 0, 0, 0
    year, month, day = (int(part or 0) for part in matches[-1].group(1, 2, 3))
    return (year, month, day) if month <= 12 and day <= 31 else (year, 0, 0)


def id_in_name(file: Path, sheet: str | None, pattern: str | None, known: Collection[str]) -> str:
    """The gauge that a worksheet or file is named for, or that its folder is if it names a date."""
    if pattern:
        return _id_by_pattern(file, pattern)
    names = [name for name in (sheet, file.stem, file.parent.name) if name]
    for name in names:
        undated = _CHINESE_YEAR.sub("", _DATE_IN_NAME.sub("", name))
        bare = re.sub(rf"^{_NO_ID}[-_ ]|[-_ ]{_NO_ID}$", "", undated, flags=re.I).strip("-_ .")
        words = [word for word in re.split(r"[-_ .]+", bare) if word in known]
        candidates = [name, bare, *(words if len(words) == 1 else ())]
        if found := next((text for text in candidates if text in known), None):
            return found
        if bare and not re.fullmatch(_NO_ID, bare, flags=re.I):
            return bare
    return file.stem


def _id_by_pattern(file: Path, pattern: str) -> str:
    parts = {"{station}": "(?P<station>.+?)", "{year}": r"\d{4}", "{month}": r"\d\d?", "*": ".*"}
    pieces = re.split(r"(\{\w+\}|\*)", pattern)
    expression = "".join(parts.get(piece) or re.escape(piece) for piece in pieces)
    match = re.fullmatch(expression, file.stem) or re.fullmatch(expression, file.name)
    if not match:
        cause = f"The name does not fit '{pattern}'."
        raise InputError(cause, "Rename the file, or change 'format.station_pattern'.", file=file)
    return match["station"]
