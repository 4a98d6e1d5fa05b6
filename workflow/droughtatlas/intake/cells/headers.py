"""What the words in a header mean: the role of a column, a month, a quantity, a unit."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from droughtatlas.intake.cells.sheet import Row, Sheet

# Patterns on `key`. Where several columns fit one role, the earlier pattern wins.
_ROLES = [
    ("station", r"(station|stn|sta|gauge|gage|site|point)(id|no|num|number|code)|stno|staid"),
    ("station", r".*stationnumber|(雨量|[測测])?站(點|点)?([號号碼码]|(代|編|编)[號号碼码])"),
    ("station", r"station|stn|gauge|gage|site|reservoir|river|[測测]站|雨量站|水[庫库]"),
    ("station", r"(monitoring)?location(id|no|number|code)|stationsid"),
    ("station", r"id|code|(代|編|编)[號号碼码]"),
    ("name", r"(station|stn|gauge|gage|site|point)?name|[測测]?站名[稱称]?|(水[庫库])?名[稱称]"),
    ("date", r"(obs|observation)?date(time)?|dates|timestamp|yearmonth|yyyymm(dd(hh)?)?|ym|dvdt"),
    ("date", r"([觀观][測测]|資料)?日期([時时][間间])?|年月[日份]?|fecha|datum"),
    ("time", r"(obs|data)?time|([觀观][測测]|資料)?[時时][間间]|hours?|hr|hh(mm)?|小?[時时]"),
    ("year", r"(roc)?years?|yr|yyyy|(民[國国]|西元|公元)?年[份度別]?|民[國国]"),
    ("year", r"wateryear|水文年"),
    ("month", r"months?|mon?|月[份別]?"),
    ("day", r"day|dd|dy|日"),
    ("day_of_year", r"dayof(the)?year|doy|yday|jday|julianday"),
    ("dekad", r"de[kc]ade?|tenday(period)?|旬[別别]?"),
    ("lon", r"(wgs84|twd[69]7)?(lon|long|lng|longitude|[經经]度|[東东][經经])(dd|deg|wgs84)?"),
    (
        "lon",
        r"(twd[69]7)?(tm2)?(x|easting|x[坐座][標标]|[橫横][坐座][標标])(m|coord|twd[69]7|[69]7)?",
    ),
    ("lat", r"(wgs84|twd[69]7)?(lat|latitude|[緯纬]度|北[緯纬])(dd|deg|wgs84)?"),
    (
        "lat",
        r"(twd[69]7)?(tm2)?(y|northing|y[坐座][標标]|[縱纵][坐座][標标])(m|coord|twd[69]7|[69]7)?",
    ),
    ("lat_lon", r"lat(itude)?lo?ng?(itude)?|lo?ng?(itude)?lat(itude)?|coordinates|[經经][緯纬]度"),
    ("elevation", r"(elev(ation)?|alt(itude)?|height)(m|masl|ft|feet)?|海拔(高度)?|高程|[標标]高"),
    ("flag", r"(qc|quality)?flags?|quality|qc|.*00060(00003)?cd|dvcd"),
    ("unit", r"units?(ofmeasure(ment)?)?|[單单]位"),
    ("days_covered", r"periodoverwhichrainfallwasmeasured|dayscovered\d*"),
    ("note", r"notes?|remarks?|comments?|[備备][註注]|agencycd|productcode|index|unnamed\d+"),
    ("note", r"序[號号]|objectid|row(names|id|number)"),
]
_SUMMARY = re.compile(
    r"(annual|yearly|monthly|grand|sub)?(totals?|sum|mean|average|avg|max(imum)?|min(imum)?)(mm)?"
    r"|median|stdev|stddev|standarddeviation|ann(ual)?"
    r"|[年月]?([合總总小累][計计和]|平均|最[大小高低])值?|[年月旬][計计]|全年|年(總|总)?(雨|降[雨水])?量"
)
_MONTHS = "january february march april may june july august september october november december"
_CHINESE_MONTHS = "一 二 三 四 五 六 七 八 九 十 十一 十二"
MONTH_NAMES = {"sept": 9, "元月": 1} | {
    name: number
    for number, (english, chinese) in enumerate(
        zip(_MONTHS.split(), _CHINESE_MONTHS.split(), strict=True), start=1
    )
    for name in (english, english[:3], f"{chinese}月", f"{number}月", f"{number:02}月")
}

_MM = "(mm|millimet(er|re)s?|毫米|公[釐厘])"
_M3 = "(m3|cubicmet(er|re)s?|立方(公尺|米)|[噸吨])"
# Patterns on `compact`, in which 0.1 is 01 and 10^4 is 104.
_UNITS = {
    "mm": rf"{_MM}((per)?(month1?|mon|dekad))?|kgm2|lm2",
    "mm/day": rf"({_MM}|kgm2)(per)?(day|d)1?",
    "mm/h": rf"{_MM}(per)?(hour|hr|h)1?",
    "kg m-2 s-1": r"(kgm2|mm)s1?",
    "0.1mm": rf"(01|110|tenths?(of)?a?){_MM}|mmx?10|tenths",
    "cm": r"cm|centimet(er|re)s?|公分|厘米",
    "in": r"in|inch(es)?|英[吋寸]",
    "0.01in": r"(001|1100|hundredths?(of)?(an)?)(in|inch(es)?)",
    "cms-day": r"(cms|m3s)(days?|d|日)|秒立方公尺日",
    "m3/s": rf"{_M3}(per|每)?(s|s1|sec|second|秒)|cms|cumecs?|每?秒{_M3}",
    "l/s": r"ls|lps|lit(er|re)spersecond",
    "cfs": r"cfs|ft3s|cubicfeetpersecond",
    "1e4m3": rf"(1e4|104|10000|[萬万]){_M3}",
    "1e6m3": rf"(1e6|106|million|百[萬万]){_M3}|mcm|hm3",
    "m3": _M3,
    "acre-ft": r"acre?(ft|feet|foot)|af",
}
_ANY_UNIT = "|".join(_UNITS.values())
_BEFORE = (
    "(monthly|daily|annual|total|mean|observed|obs|natural|catchment|basin"
    "|[日月旬年]|平均|累積|總)*"
)
_AFTER = "(total|amount|sum|depth|mean)*"
_QUANTITIES = {
    "rain": "rain(fall)?|precip(itation)?|precp|prcp|prec|ppt|pr?|rr|pp01|降[雨水]量?|雨量|value",
    "flow": r"(in|stream)?flow|discharge|runoff|q|(入|進|进|逕|径)?流量|[進进]水量|value|dvva"
    r"|\d*00060(00003)?",
    "temperature": "temp(erature)?|value",
}
_KIND_OF_FLOW = r"(discharge|flow|runoff|q)(spec|specific|vol|volume)|specific(discharge|runoff)"
_FLOW_WORDS = {"flow", "inflow", "streamflow", "discharge", "runoff", "q", "qobs"}
_RAIN_WORDS = re.compile(r"\b(rain(fall)?|prec(ip(itation)?)?|prcp|ppt)\b|雨量|降水")
_OTHER_VARIABLE = re.compile(
    r"\b(precip(itation)?|rainfall|prcp|evap(oration|otranspiration)?|temperature"
    r"|t(max|min|mean|avg)|humidity|windspeed|radiation)\b"
    r"|雨量|降水|蒸[發发]|[溫温]度|[氣气][溫温]|蓄水量"
    # These also begin the names of places, such as Stage Creek and 水位站 (a gauging station).
    r"|\b(peti?|aet|et[o0p]|swe|temp|stage|storage|water level|gage height)\b"
    r"(?! (river|creek|brook|dam|weir|lake|reservoir|bridge|gauge|station)\b)|水位(?![測测]?站)"
)
_MULTIPLIER = r"x?(0[.,]?0*1|10+|10\^?\d|1e\d+)|(hundred|thousand|billion)\w*"
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def plain(text: str) -> str:
    """Lower case, with full-width and superscript signs as ordinary ones."""
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).casefold()


@lru_cache(maxsize=4096)
def compact(text: str) -> str:
    """`plain`, with only its letters and digits."""
    return re.sub(r"[\W_]", "", plain(text))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A header less its case, punctuation and whatever stands in brackets."""
    return compact(_BRACKETS.sub("", plain(text)))


@lru_cache(maxsize=4096)
def _ranked_role(text: str) -> tuple[int, str] | None:
    if text.endswith((":", "：")):  # a label in the lines above a table
        return None
    if text == "MM":  # as in YYYY MM DD; millimetres are written small
        return len(_ROLES), "month"
    if text == "No.":  # it counts the rows; NO may be a site
        return len(_ROLES), "note"
    word = key(text)
    return next(((i, role) for i, (role, p) in enumerate(_ROLES) if re.fullmatch(p, word)), None)


def role_of(text: str) -> str | None:
    """What a column with this header is for, such as "station" or "date"; None if unknown."""
    found = _ranked_role(text)
    return found[1] if found else None


def find_roles(header: Row, named: Mapping[str, str]) -> dict[str, int]:
    """The column of each role. Headers that the config names come before those that are known."""
    given = {role: i for role, name in named.items() for i in positions(header, name)[:1]}
    ranked = [(found, i) for i, text in enumerate(header) if (found := _ranked_role(text))]
    known = {role: i for (_, role), i in sorted(ranked, reverse=True) if i not in given.values()}
    return known | given


def positions(header: Row, name: str) -> list[int]:
    """Where `name` stands, as written or else apart from case, punctuation and unit."""
    for form in (str, compact, key):
        if found := [i for i, text in enumerate(header) if text and form(text) == form(name) != ""]:
            return found
    return []


def refuse_twins(sheet: Sheet, columns: list[int]) -> None:
    """Of two columns with one header, neither can be taken to be the right one."""
    names = [plain(text) for text in sheet.header]
    for column in columns:
        if names[column] and names.count(names[column]) > 1:
            raise sheet.header_error("Two columns have this header.", "Rename one.", column=column)


@lru_cache(maxsize=4096)
def is_summary(text: str) -> bool:
    """Whether a header or a row's label means a total, a mean or the like."""
    return bool(_SUMMARY.fullmatch(key(text)))


@lru_cache(maxsize=4096)
def names_quantity(text: str, quantity: str) -> bool:
    """Whether a header says "rain" or "flow", as `quantity` asks, and nothing of the site."""
    pattern = rf"{_BEFORE}({_QUANTITIES[quantity]}){_AFTER}({_ANY_UNIT})?"
    return bool(re.fullmatch(pattern, key(text)))


def names_kind_of_flow(text: str) -> bool:
    """Such as 'discharge_spec', which says what was measured and not where."""
    return bool(re.fullmatch(rf"({_KIND_OF_FLOW})({_ANY_UNIT})?", key(text)))


def mentions_flow(text: str) -> bool:
    """Whether one of the header's words is a word for flow, as in 'flow_upper'."""
    return "流量" in text or not _FLOW_WORDS.isdisjoint(re.findall("[a-z]+", plain(text)))


@lru_cache(maxsize=4096)
def names_other_than_flow(text: str) -> bool:
    """Whether a header names rain, evaporation or another variable that is no river."""
    is_rain = len(key(text)) > 2 and names_quantity(text, "rain")
    is_other = is_rain or bool(_OTHER_VARIABLE.search(plain(text).replace("_", " ")))
    return is_other and not (names_quantity(text, "flow") or mentions_flow(text))


def mentions_rain(text: str) -> bool:
    """Whether one of the header's words is a word for rain, as in 'Prec [m/d] north'."""
    return bool(_RAIN_WORDS.search(plain(text).replace("_", " ")))


@lru_cache(maxsize=4096)
def names_other_than_rain(text: str) -> bool:
    """Whether a header names evaporation, temperature, flow or another variable."""
    is_flow = len(key(text)) > 1 and key(text) != "value" and names_quantity(text, "flow")
    is_other = is_flow or bool(_OTHER_VARIABLE.search(plain(text).replace("_", " ")))
    return is_other and not mentions_rain(text)


@lru_cache(maxsize=4096)
def unit_named(text: str) -> str | None:
    """The unit that the whole text names, in the spelling of `format.unit`."""
    word = compact(text)
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), None)


def bracketed(text: str) -> list[str]:
    """What stands in each pair of round or square brackets, in lower case."""
    return _BRACKETS.findall(plain(text))


def without_unit(text: str) -> str:
    """'C0A520 (mm)' is the gauge C0A520."""
    match = re.fullmatch(r"(.+?)\s*[(\[（](.*)[)\]）]", text)
    return match[1] if match and unit_named(match[2]) else text


@lru_cache(maxsize=4096)
def unit_in_header(text: str) -> str | None:
    """The unit in brackets or at the end, as in 'Rain (in)', 'inflow_1e4m3' and '雨量mm'.

    What looks like a unit but is none of ours, such as '1000 m3', comes back as it is written.
    """
    if re.fullmatch(r"(\d+_)?00060(_00003)?|dv_va", text):  # the USGS code of discharge
        return "cfs"
    if text == "PP01":  # the Central Weather Administration's code of rain
        return "mm"
    parts = re.split(r"[\s_,]+|(?<=量)", _BRACKETS.sub("", plain(text)).strip())
    endings = [" ".join(parts[i:]) for i in range(len(parts))]
    for position, ending in enumerate(endings):
        if unit := unit_named(ending):
            scaled = position and re.fullmatch(_MULTIPLIER, parts[position - 1])
            return endings[position - 1] if scaled else unit
    return next(filter(None, map(unit_or_unknown, [*bracketed(text), parts[-1]])), None)


def unit_or_unknown(text: str) -> str | None:
    """The unit that a whole cell or bracket names, or the text itself if it is an unknown one."""
    if per_day := re.fullmatch(r"(c?m|in)(?:ch(?:es)?)?(?: ?/ ?d(?:ay)?| d(?:ay)?-1)", plain(text)):
        return f"{per_day[1]}/day"
    like_unit = re.search(r"(\d ?|\b)(mm|m3|ft3|cfs|inch(es)?)\b|\d ?in\b|立方", plain(text))
    return unit_named(text) or (text if like_unit else None)


def units_in_note(text: str) -> list[str]:
    """What a title or footer gives as the unit; a mere mention of one comes back as a question."""
    text = plain(text)
    if stated := re.findall(
        r"(?:\bunits?(?: of measure)?|[單单]位)\s*[:=][\s,]*(?:in )?([^,;()\[\]]+)", text
    ):
        return [_leading_unit(phrase) or phrase.strip() for phrase in stated]
    if re.search(r"trace|less than|[<>≥≤≧]|雨跡|微量|以[上下]", text):
        return []
    phrases = re.findall(r"\bin ([^,;:()\[\]]+)", text)
    spelt = [*map(unit_named, bracketed(text)), *map(_leading_unit, phrases)]
    # Above a table of depths, these are the units of an intensity.
    spelt = [unit for unit in spelt if unit not in ("mm/h", "kg m-2 s-1")]
    mentions = re.findall(r"\binches\b|英[吋寸]|0\.1 ?mm\b", text)
    if any(spelt) and not re.search("conver[ts]|換算", text):
        return list(filter(None, spelt))
    return [f"{mention}?" for mention in mentions]


def _leading_unit(phrase: str) -> str | None:
    openings = (" ".join(phrase.split()[:count]) for count in range(5, 0, -1))
    return next(filter(None, map(unit_named, openings)), None)
