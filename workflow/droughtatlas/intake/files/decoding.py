"""Find the encoding of a text file, or say that it cannot be known."""

import codecs
import re
from pathlib import Path

from droughtatlas.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Chinese read in the wrong code page does not spell any of these.
_HEADER_WORDS = re.compile(
    r"站[號号名碼]|[測测]站|日期|[雨水流]量|[經经緯纬]度|[年月]份|時間|时间|\b[年月日]\b"
)
_WESTERN_SIGNS = "°²³µ–—‘’“”…\xa0"


def encoding_of(data: bytes, file: Path, stated: str | None = None) -> str:
    """Unicode shows itself, so `stated` is for the rest, and one folder may hold both."""
    unicode = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    head = data[:2000]
    if not unicode and head.count(0) > len(head) / 4:
        unicode = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if data.isascii() and not unicode:
        return "utf-8"
    # Windows saves "Big5" as its own superset.
    for encoding in filter(None, (unicode or "utf-8-sig", "cp950" if stated == "big5" else stated)):
        if _decoded(data, encoding):
            return encoding
    if not (stated or unicode) and (guess := _code_page(data)):
        return guess
    try:
        data.decode(stated or "utf-8")
        row = 1
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    raise InputError(
        f"This is not {stated or 'UTF-8'} text, and its encoding cannot be told.",
        "Save it as UTF-8. For records and stations, you can instead set 'format.encoding' "
        "(big5, gbk, cp1252, ...).",
        file=file,
        place=f"row {row}",
    )


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return ""


def _code_page(data: bytes) -> str | None:
    for encoding in ("cp950", "gb18030"):
        if _HEADER_WORDS.search(_decoded(data, encoding)):
            return encoding
    western = _decoded(data, "cp1252")
    runs = set(re.findall(r"[^\0-\x7f]+", western))
    letters = all(sign.isalpha() or sign in _WESTERN_SIGNS for run in runs for sign in run)
    is_western = bool(runs) and letters and max(map(len, runs)) <= 2
    if _is_big5(data):
        return "cp950"
    return "cp1252" if is_western else None


def _is_big5(data: bytes) -> bool:
    """Words of Big5's frequent characters, which are not also mainland Chinese or Korean."""
    text = _decoded(data, "cp950")
    if not re.search(r"[\u4e00-\u9fff]{2}", text) or _decoded(data, "gb2312"):
        return False
    leads = [sign.encode("cp950")[0] for sign in set(text) if not sign.isascii()]
    frequent = sum(0xA1 <= lead <= 0xC6 for lead in leads)
    return frequent >= 0.9 * len(leads) and not _decoded(data, "euc_kr")
