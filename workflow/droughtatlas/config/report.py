"""Settings of the figures and the report."""

import re
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, NonNegativeInt

from droughtatlas.config.base import Section, as_list
from droughtatlas.language import ENGLISH, languages, phrase

FigureFormats = Annotated[list[Literal["svg", "png", "pdf"]], BeforeValidator(as_list)]
_TILE_EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"


def _tile_template(url: str) -> str:
    names = set(re.findall(r"\{(.*?)\}", url.replace("{-y}", "{y}")))
    if not {"x", "y", "z"} <= names <= {"x", "y", "z", "s", "r"}:
        raise ValueError(
            "The address must hold {z}, {x} and {y}, and no other name in braces but {s} and {r}. "
            f"Write it like {_TILE_EXAMPLE}, with any access key filled in."
        )
    address = urlsplit(url)
    on_web = address.scheme in ("http", "https") and re.fullmatch(
        r"([\w-]*\{s\}[\w-]*\.)?[\w.-]+(:\d+)?", address.netloc
    )
    if not on_web and (address.scheme or address.netloc):
        raise ValueError(
            f"Give an address like {_TILE_EXAMPLE}, without a user name, "
            "or a path from the folder of atlas.html."
        )
    return url


def _not_a_bare_address(tiles: Any) -> Any:
    if isinstance(tiles, str) and "/" in tiles:
        raise ValueError(
            "Tiles need the credit that their provider asks for. "
            f'Write {{url: "{tiles}", credit: "© the provider"}}.'
        )
    return tiles


class Tiles(Section):
    """A background map from a tile server, or from a folder of tiles."""

    url: Annotated[str, AfterValidator(_tile_template)]
    """A template such as `"https://tiles.example.org/{z}/{x}/{y}.png"`, or a path from the folder
    of `atlas.html`. Whoever gets the atlas or the report can read it, with any access key in it."""
    credit: Annotated[str, Field(min_length=1)]
    """The credit that the provider asks for, as plain text."""


TileChoice = Annotated[Tiles | bool, BeforeValidator(_not_a_bare_address)]


def _has_a_catalog(language: str) -> str:
    known = {name.lower(): name for name in languages()}
    if (written := language.lower().replace("_", "-")) not in known:
        raise ValueError(f"There is no translation into that. Choose {' or '.join(languages())}.")
    return known[written]


def _year_and_month(month: Any) -> Any:
    """YAML reads 2021-05 as text, but 2021-05-01 as a date."""
    found = re.fullmatch(r"(\d{4})[-/](0?[1-9]|1[0-2])([-/]\d\d?)?", str(month).strip())
    if not found:
        raise ValueError("Write the year in four digits and then the month, like 2021-05.")
    return f"{found[1]}-{int(found[2]):02}"


class Report(Section):
    """The atlas, the report and its figures."""

    title: str = phrase("Drought atlas")
    """The heading of the report and the atlas."""
    language: Annotated[str, AfterValidator(_has_a_catalog)] = ENGLISH
    """The language of the pages, figures and warnings: `en`, or `zh-TW` for Traditional Chinese.
    File names, columns and the cells of tables stay English."""
    tiles: TileChoice = False
    """A background map for the atlas, which has coasts and borders without one. `true` is
    OpenStreetMap, which serves only an atlas that is on a web server, not one opened as a file."""
    month: Annotated[str, BeforeValidator(_year_and_month)] | None = None
    """The month of the bulletin, the present state and the outlook, such as `2021-05`. Without
    it, the latest that most gauges have reported."""
    stale_after_months: NonNegativeInt = 0
    """A gauge is stale if its last reading is more months than this before that month."""
    figure_formats: FigureFormats = ["svg"]
    """Files written for each figure, of `svg`, `pdf` and `png` (300 dpi)."""
