"""The language of the pages, the figures and the warnings on them.

Code holds English, in whole sentences with named gaps. `locale/NAME.po` is the gettext catalog
of another language. A job speaks one language from start to end; a library call speaks English.
The cells and headers of result tables, and errors, are never translated.
"""

import gettext
import io
from functools import cache
from importlib.resources import files

from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

ENGLISH = "en"
_LOCALE = files("droughtatlas") / "locale"
_spoken = ENGLISH


def languages() -> list[str]:
    """English, and each language that has a catalog."""
    names = sorted(file.name for file in _LOCALE.iterdir())
    return [ENGLISH, *(name.removesuffix(".po") for name in names if name.endswith(".po"))]


def speak(language: str) -> None:
    """Use this language, such as `zh-TW`, for all text that is made from now on."""
    global _spoken
    _spoken = language


def spoken() -> str:
    """The language in use, as in HTML's `lang`."""
    return _spoken


def say(text: str, /, **gaps: object) -> str:
    """`text` in the language in use, with its `{gaps}` filled as by `str.format`."""
    translated = translations(_spoken).gettext(text) if text else text
    return translated.format(**gaps) if gaps else translated


def say_count(one: str, many: str, n: int, /, **gaps: object) -> str:
    """The form of a sentence that suits the number `n`, which also fills the gap `{n}`."""
    return translations(_spoken).ngettext(one, many, n).format(n=n, **gaps)


def phrase(text: str) -> str:
    """Enter a constant in the catalogs. It stays English until it is passed to `say`."""
    return text


@cache
def catalog(language: str) -> Catalog:
    """The messages of a language. English has none."""
    if language == ENGLISH:
        return Catalog()
    return read_po(io.BytesIO((_LOCALE / f"{language}.po").read_bytes()))


@cache
def translations(language: str) -> gettext.NullTranslations:
    """The catalog as gettext takes it. It is compiled here, so there is no file to keep current."""
    if language == ENGLISH:
        return gettext.NullTranslations()
    compiled = io.BytesIO()
    write_mo(compiled, catalog(language))
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
