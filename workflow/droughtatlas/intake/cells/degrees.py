"""The headers and units of air temperature."""

import re
from collections.abc import Iterable

from droughtatlas.config.temperature import Kind
from droughtatlas.intake.cells import headers

UNITS = {"C": (1.0, 0.0), "F": (5 / 9, 32.0), "K": (1.0, 273.15)}
"""Degrees Celsius are a reading less the second number, times the first."""

# Patterns on `headers.compact`, which drops the sign °.
_DEGREES = "(deg(rees?)?|o|度)?"
_UNIT_NAMES = {
    "C": rf"{_DEGREES}(c|celsius|centigrade|[攝摄]氏度?)",
    "F": rf"{_DEGREES}(f|fahrenheit|[華华]氏度?)",
    "K": rf"{_DEGREES}(k|kelvins?)",
}
_T = "(air)?(t|tas|t2m|temp|temperature|[氣气][溫温]|[溫温]度)"
_OVER = "(monthly|daily|mean|average|avg|[日月]|平均)*"
_KINDS: dict[Kind, str] = {
    "maximum": rf"{_OVER}((max|maximum|最高){_T}|{_T}(max|maximum)|tx|tmx|tx02){_OVER}",
    "minimum": rf"{_OVER}((min|minimum|最低){_T}|{_T}(min|minimum)|tn|tmn|tx04){_OVER}",
    "mean": rf"{_OVER}({_T}|tmed|tave|tmp|tg|tm|tx01|均[溫温]){_OVER}",
}
_ANY_UNIT = "|".join(_UNIT_NAMES.values())


def kind_of(header: str) -> Kind | None:
    """Whether a header names the daily "maximum", the "minimum" or the "mean"."""
    word = headers.key(header)
    return next((k for k, p in _KINDS.items() if re.fullmatch(rf"{p}({_ANY_UNIT})?", word)), None)


def kind_in(names: Iterable[str]) -> Kind | None:
    """The one extreme that names such as `tmax_1990` and `Daily minimum` speak of, if any."""
    words = [word for name in names for word in re.split(r"[\W_]+", headers.plain(name))]
    found = {kind_of(word) or kind_of(f"t{word}") for word in words if len(word) > 1}
    extremes = found - {None, "mean"}
    return extremes.pop() if len(extremes) == 1 else None


def without_unit(header: str) -> str:
    """'C0A520 (°C)' is the station C0A520."""
    match = re.fullmatch(r"(.+?)\s*[(\[（](.*)[)\]）]", header)
    return match[1] if match and unit_named(match[2]) else header


def unit_named(text: str) -> str | None:
    """The unit that the whole text names, as in `°C`, `degF` and `kelvin`."""
    word = headers.compact(text)
    return next((unit for unit, name in _UNIT_NAMES.items() if re.fullmatch(name, word)), None)


def stated_unit(header: str, cells: Iterable[str], notes: Iterable[str]) -> str | None:
    """The unit in a column's header, in the `cells` next to that, or else in the sheet's notes.

    A column in mm says so, and is then refused.
    """
    notes = list(notes)
    texts = headers.bracketed(header)
    if kind_of(header):  # a gauge may be called "Site C"
        texts += re.split(r"[\s_,]+|(?=°)", headers.plain(header))[1:]
    if unit := next(filter(None, map(unit_named, [*texts, *cells])), None):
        return unit
    spelt = r"(?:°|\bdeg(?:rees?)?[ _]?|\bunits? ?[:=][ ,]*)[cfk]\b|celsius|fahrenheit|kelvin"
    found = [text for note in notes for text in re.findall(spelt, headers.plain(note))]
    units = {unit_named(re.sub("^units?", "", text)) for text in found}
    others = [
        *map(headers.unit_named, texts),
        *(u for n in notes for u in headers.units_in_note(n)),
    ]
    is_rain = "mm" in others and not kind_of(header)
    return " and ".join(sorted(filter(None, units))) or ("mm" if is_rain else None)
