"""Latitudes and longitudes as people write them. The texts are in lower case."""

import re

_ANGLE = re.compile(
    r"(?P<before>[nsew-]?) ?(?P<degrees>\d+(?:\.\d+)?) ?"
    r"(?:[°o度: ] ?(?:(?P<minutes>[0-5]?\d(?:\.\d+)?) ?['′’分:]? ?"
    r"(?:(?P<seconds>[0-5]?\d(?:\.\d+)?) ?(?:[\"”秒]|′′|'')?)?)?)? ?(?P<after>[nsew]?)"
)
_PAIRS = [
    r"([^nsew]+[nsew])[ ,;/]*([^nsew]+[nsew])",  # 57 12 n 9 30 e
    r"([nsew][^nsew]+?)[ ,;/]*([nsew][^nsew]+)",  # n57.2 e9.5
    r"([^;/]+?) ?[;/] ?([^;/]+)",  # 57,2; 9,5
    r"(\S+), (\S+)",
    r"([^,]+?) ?, ?([^,]+)",
    r"(\S+) (\S+)",
]


def degrees_of(text: str) -> float | None:
    """The decimal degrees of 121°30'15"e, 57 12 n and the like; None for any other text."""
    # "121 300" is a number with a thousands separator, so spaces alone make no angle.
    is_number = re.fullmatch(r"[-\d.]*|-?\d{1,3}( \d{3})+(\.\d*)?", text)
    match = None if is_number else _ANGLE.fullmatch(text)
    if not match:
        return None
    degrees, minutes, seconds = (
        float(p or 0) for p in match.group("degrees", "minutes", "seconds")
    )
    size = degrees + minutes / 60 + seconds / 3600
    return -size if {*match.group("before", "after")} & {"s", "w", "-"} else size


def latitude_and_longitude(text: str, lon_first: bool) -> tuple[str, str] | None:
    """The two parts of a cell that holds both. Letters such as n and e overrule `lon_first`."""
    text = " ".join(text.split())
    if text.startswith("point"):  # well-known text, as a GIS writes it
        text, lon_first = text.removeprefix("point"), True
    text = text.strip("()[] ")
    match = next(filter(None, (re.fullmatch(pattern, text) for pattern in _PAIRS)), None)
    if not match:
        return None
    first, second = match[1].strip(), match[2].strip()
    if re.search("[nsew]", first):
        lon_first = bool(re.search("[ew]", first))
    return (second, first) if lon_first else (first, second)
