"""Dates as people spell them. A column is judged as a whole, and what stays open is an error."""

import datetime
import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake.cells.headers import MONTH_NAMES, compact, plain
from droughtatlas.intake.cells.ids import ROC_OFFSET
from droughtatlas.intake.limits import FIRST_YEAR, LAST_YEAR

_EXCEL_EPOCH, _MAC_EPOCH = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
_CLOCK = re.compile(
    r"(?:^|[\st])(上午|下午)? ?(\d\d?)(?::(\d\d)(?::(\d\d)(?:\.\d+)?)?|[時时])"
    r" ?([ap]m)? ?(?:z|utc|([-+]\d\d):?(\d\d)?)?$"
)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_ISO_DATES = re.compile(f"(?:{_ISO_DATE.pattern})+", re.ASCII)
_DEKADS = {"上旬": 1, "中旬": 2, "下旬": 3, "上": 1, "中": 2, "下": 3}
_THIRDS = _DEKADS | {"1": 1, "2": 2, "3": 3, "i": 1, "ii": 2, "iii": 3}
_NAMED_DEKADS = {
    month + third: 3 * (number - 1) + place
    for month, number in (
        MONTH_NAMES | {f"{n:0{w}}": n for n in range(1, 13) for w in (1, 2)}
    ).items()
    for third, place in _THIRDS.items()
    if not month.isdecimal() or third in _DEKADS
}


class Stamp(NamedTuple):
    """A part that the text does not give is 0; so is the year of what is no date."""

    year: int = 0
    month: int = 0
    day: int = 0
    second: int = 0
    utc_offset: int = 0


class DateError(ValueError):
    """Raised with the position of the text, the cause and the remedy."""


def parse_dates(
    texts: Collection[str], layout: FileFormat, roc: bool = False, from_1904: bool = False
) -> np.ndarray:
    """A row of `Stamp` fields for each text. `from_1904` is the workbook's way to count days."""
    if (stamps := _iso_dates("".join(texts), len(texts))) is not None:
        return stamps.copy()
    split = [_split_clock(plain(text)) for text in texts]
    dates = [date for date, _ in split]
    roc = roc or layout.years == "roc" or any(date.startswith("民") for date in dates)
    serials = _are_serials(dates, roc)
    fields = [[] if serials and _is_serial(d) else _fields(d, roc, layout) for d in dates]
    order = layout.date_order or _order(fields, roc)
    stamps = np.zeros((len(texts), len(Stamp._fields)), dtype=np.int32)
    for i, (parts, (date, clock)) in enumerate(zip(fields, split, strict=True)):
        if serials and _is_serial(date):
            epoch = _MAC_EPOCH if from_1904 else _EXCEL_EPOCH
            at = epoch + datetime.timedelta(minutes=round(float(date) * 1440))
            stamps[i] = Stamp(at.year, at.month, at.day, at.hour * 3600 + at.minute * 60)
        elif parts:
            stamp = _arranged(parts, order)
            stamps[i] = stamp._replace(second=stamp.second + clock[0], utc_offset=clock[1])
    stamps[:, 0] = _full_years(stamps[:, 0], layout, roc)
    return stamps


@lru_cache(maxsize=256)  # every gauge's file for one year has the same dates
def _iso_dates(joined: str, count: int) -> np.ndarray | None:
    """The usual case in one pass: each of `count` texts is like 2001-03-04. Otherwise None."""
    if len(joined) != 10 * count or not _ISO_DATES.fullmatch(joined):
        return None
    digits = np.frombuffer(joined.encode(), dtype=np.uint8).reshape(-1, 10) - np.int32(ord("0"))
    year = digits[:, :4] @ (1000, 100, 10, 1)
    month, day = digits[:, 5:7] @ (10, 1), digits[:, 8:] @ (10, 1)
    is_date = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    if not (is_date & (year >= FIRST_YEAR) & (year <= LAST_YEAR)).all():
        return None
    stamps = np.zeros((count, len(Stamp._fields)), dtype=np.int32)
    stamps[:, :3] = np.column_stack([year, month, day])
    return stamps


def parse_years(texts: Collection[str], layout: FileFormat, roc: bool = False) -> np.ndarray:
    """The full year that each text spells, or 0. `roc` counts short years from 1912."""
    found = [re.fullmatch(r"(民[國国])? ?(\d{1,6})(?:\.0+| ?年)?", plain(text)) for text in texts]
    years = np.array(
        [int(match[2]) or 100 * (layout.years == "ce") if match else 0 for match in found]
    )
    roc = roc or layout.years == "roc" or any(match and match[1] for match in found)
    return _full_years(years, layout, roc)


@lru_cache(maxsize=4096)
def parse_ordinal(text: str, role: str) -> int:
    """A month, dekad, day or day of the year by its number or name; 0 if it is none."""
    names = {"month": MONTH_NAMES, "dekad": _DEKADS | _NAMED_DEKADS}.get(role, {})
    digits = r"\d{1,3}" if role == "day_of_year" else r"\d\d?"
    match = re.fullmatch(rf"(?:{role[0]}|{role}|第)?[ _]?({digits})(?:\.0+|[月日旬])?", plain(text))
    value = int(match[1]) if match else names.get(compact(text), 0)
    return value if value <= {"month": 12, "day": 31, "dekad": 36, "day_of_year": 366}[role] else 0


def named_dekad(text: str) -> int:
    """1 to 36 for a ten-day period that names its month, as 1月上旬, 1上 and Jan-I do; else 0."""
    return _NAMED_DEKADS.get(compact(text), 0)


def names_a_third(text: str) -> bool:
    """Whether a header is a word for a ten-day period of any month, such as 上旬."""
    return compact(text) in _DEKADS


def parse_clock(text: str) -> int:
    """Seconds since midnight, from '9', '09:30' or '9:30 pm'; -1 if it is no time of day."""
    text = plain(text)
    rest, (second, _) = _split_clock(f"{text}:00" if text.isdecimal() else text)
    return second if text and not rest else -1


@lru_cache(maxsize=65_536)
def _split_clock(text: str) -> tuple[str, tuple[int, int]]:
    match = _CLOCK.search(text)
    if not match:
        return text, (0, 0)
    chinese, hour, minute, second, english, zone, zone_minutes = match.groups()
    hours = int(hour)
    if half := chinese or english:
        hours = hours % 12 + 12 * (half in ("pm", "下午"))
    seconds = hours * 3600 + int(minute or 0) * 60 + int(second or 0)
    if seconds > 86_400 or int(minute or 0) > 59:
        return text, (0, 0)
    offset = int(zone) * 3600 + int(zone[0] + (zone_minutes or "0")) * 60 if zone else 0
    return text[: match.start()].strip(" ,"), (seconds, offset)


def _is_serial(text: str) -> bool:
    return bool(re.fullmatch(r"\d{1,5}(\.\d+)?", text))


def _are_serials(dates: list[str], roc: bool) -> bool:
    """Excel's day counts, unless they are years, or ROC months such as 10903."""
    numbers = [float(date) for date in dates if _is_serial(date)]
    years = sum(n <= LAST_YEAR for n in numbers)
    roc_months = all(n < 13_000 and 1 <= n % 100 <= 12 for n in numbers)
    return years < len(numbers) / 2 and not (roc_months and (roc or len(numbers) > 1))


def _fields(text: str, roc: bool, layout: FileFormat) -> list[str]:
    """The parts of a date, year first where the spelling shows it; none if it is no date."""
    if _ISO_DATE.fullmatch(text):  # the usual case, spared the searches below
        return text.split("-")
    if digits := re.fullmatch(r"(\d{3,12})(\.0+)?|(\d{12})00", text):  # the last has seconds
        return _packed(digits[1] or digits[3], roc, layout)
    text = re.sub(
        r"^民[國国] ?|(?<=\d)(st|nd|rd|th)\b|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", "", text
    )
    if chinese := re.fullmatch(
        r"(\d{1,6}) ?年(?: ?(\w+?) ?月份?(?: ?(\d\d?) ?[日號号]| ?(.旬))?)?", text
    ):
        year, month, day, dekad = chinese.groups()
        month = month and str(MONTH_NAMES.get(f"{month}月", 99))
        day = str(_DEKADS.get(dekad, 9) * 10 - 9) if dekad else day
        return [part for part in (year.zfill(4), month, day) if part]
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d{4})m(?=\d)", "-", text))
    numbers = [part for part in parts if part.isdecimal() and len(part) <= 6]
    months = [str(MONTH_NAMES[part]) for part in parts if part in MONTH_NAMES]
    if len(parts) not in (2, 3) or len(numbers) + len(months[:1]) != len(parts):
        return []
    if not months:
        return numbers if len(set(re.findall(r"\D+(?=\d)", text))) == 1 else []
    year, *day = numbers if len(numbers[0]) > 2 else numbers[::-1]
    return [_padded_year(year), months[0], *day]


def _padded_year(year: str) -> str:
    """Four digits mark the year among the parts. 00 would be taken for no year."""
    return "2000" if year == "00" else year.zfill(4)


def _packed(digits: str, roc: bool, layout: FileFormat) -> list[str]:
    """20010304 and its kin, by length."""
    if len(digits) == 8 and layout.date_order in ("dmy", "mdy"):
        return [digits[:2], digits[2:4], digits[4:]]
    year = {3: 3, 5: 3, 7: 3}.get(len(digits), 4)
    if roc and len(digits) in (4, 6) and not FIRST_YEAR <= int(digits[:4]) <= LAST_YEAR:
        year = 2
    return [digits[:year].zfill(4), *re.findall(r"..?", digits[year:])]


def _order(fields: list[list[str]], roc: bool) -> str:
    open_ = {i: f for i, f in enumerate(fields) if len(f) == 3 and len(f[0]) <= 2}
    if not open_:
        return "ymd"
    dated = np.array(list(open_.values()), dtype=int)
    short = all(len(parts[2]) <= 2 for parts in open_.values())
    if short and (roc or dated[:, 0].max() > 31 or any(len(f[0]) > 2 for f in fields if f)):
        return "ymd"
    first, second, year = dated.T
    if not short or year.max() > 31:
        if (first > 12).any() != (second > 12).any():
            return "dmy" if (first > 12).any() else "mdy"
        if (first == second).all():
            return "dmy"
        # The first of each month, or else 1 to 12 January of each year and no other day.
        for order, day, month in (("dmy", first, second), ("mdy", second, first)):
            if (day == 1).all() and len(set(year)) > 1 and len(set(month)) == 12:
                return order
    position = next((i for i, parts in open_.items() if parts[0] != parts[1]), next(iter(open_)))
    cause = "does not show which part is the day and which the month."
    raise DateError(position, cause, "Set 'format.date_order' to dmy, mdy or ymd.")


def _arranged(parts: list[str], order: str) -> Stamp:
    if len(parts[0]) <= 2:
        if len(parts) == 2:
            parts = parts[::-1] if len(parts[1]) > 2 or order != "ymd" else parts
        else:
            parts = [parts[order.index(letter)] for letter in "ymd"]
    year, *rest = map(int, [_padded_year(parts[0]), *parts[1:]])
    if not all(1 <= part <= most for part, most in zip(rest, (12, 31), strict=False)):
        return Stamp()
    month, day, hour, minute = [*rest, 0, 0, 0, 0][:4]
    return Stamp(year, month, day, hour * 3600 + minute * 60) if hour <= 24 else Stamp()


def _full_years(years: np.ndarray, layout: FileFormat, roc: bool) -> np.ndarray:
    short = (years > 0) & (years < 200)
    if short.any():
        if layout.years == "ce":
            today = datetime.date.today().year
            years = np.where(short & (years <= 100), today - (today - years) % 100, years)
        elif roc or (100 <= years.max() < 200):
            years = np.where(short, years + ROC_OFFSET, years)
        else:
            cause = "has a year that may be counted from 1912 or may lack its century."
            remedy = "Correct it, or set 'format.years' to roc or ce."
            raise DateError(int(short.argmax()), cause, remedy)
    outside = (years != 0) & ((years < FIRST_YEAR) | (years > LAST_YEAR))
    if outside.any():
        cause = f"is outside the years {FIRST_YEAR} to {LAST_YEAR}."
        raise DateError(int(outside.argmax()), cause, "Correct the year.")
    return years
