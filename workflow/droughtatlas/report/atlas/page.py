"""Put the atlas together."""

import gettext
import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import folium
from jinja2 import Environment, PackageLoader
from xstatic.pkg import leaflet

from droughtatlas.config.report import Tiles
from droughtatlas.language import catalog, say, spoken
from droughtatlas.report import atlas
from droughtatlas.report.page.render import translation_note

_OPEN_STREET_MAP = {
    "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "credit": "© OpenStreetMap contributors",
    # Its servers refuse a request without a Referer, and a page opened as a file sends none.
    "needsServer": True,
}
_ASSETS = Path(atlas.__file__).parent
_SCRIPTS = (
    *("language.js", "elements.js", "rain.js", "charts.js", "colourings.js", "tables.js"),
    *("overviews.js", "panels.js", "backdrop.js", "grid.js", "layers.js", "address.js"),
    *("download.js", "controls.js"),
)


class _Verbatim(folium.Element):
    """Folium would read a gauge named ``{{ x }}`` as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


def render_atlas(
    content: dict[str, Any],
    *,
    title: str,
    synthetic: bool,
    tiles: Tiles | bool,
    synthetic_heat: bool = False,
) -> str:
    """The page for the `content` of `atlas_content`."""
    base = folium.Map(
        tiles=None, zoom_control=False, control_scale=True, zoom_snap=0.25, max_zoom=14
    )
    base._id = "atlas"  # a random id would make two renders differ
    base.default_js, base.default_css, base.glyphicons_css = [], [], ""  # all on the web
    parts = Environment(loader=PackageLoader(atlas.__name__, ""), autoescape=True)
    source = _tile_source(tiles)
    content = content | {"tiles": source, "language": _script_language()}
    template: Any = parts.get_template("parts.html").make_module(
        {
            "say": say,
            "translation_note": translation_note(),
            "title": say(title),
            "synthetic": synthetic,
            "synthetic_heat": synthetic_heat,
            "tile_origin": _origin(source["url"]) if source else "",
            "coast_credit": content["backdrop"]["credit"],
            "leaflet_licence": _asset("leaflet-licence.txt"),
        }
    )
    page = base.get_root()
    assert isinstance(page, folium.Figure)
    styles = _leaflet("leaflet.css") + _asset("atlas.css")
    page.header.add_child(_Verbatim(f"{template.head()}<style>{styles}</style>"))
    page.header.add_child(_Verbatim(f"<script>{_leaflet('leaflet.js')}</script>"))
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    data = data.replace("<", "\\u003c")  # nothing in a name can end the script element
    page.html.add_child(_Verbatim(str(template.body())))
    page.html.add_child(_Verbatim(f'<script id="data" type="application/json">{data}</script>'))
    start = f'addEventListener("DOMContentLoaded", () => startAtlas({base.get_name()}));'
    page.script.add_child(_Verbatim("\n".join([*map(_asset, _SCRIPTS), start])))
    return page.render()


def _script_language() -> dict[str, Any]:
    """The translations that the scripts need, and which form of a plural suits each number."""
    messages, texts = catalog(spoken()), {}
    for message in messages:
        in_script = any(file.endswith(".js") for file, _ in message.locations)
        forms = message.string if message.pluralizable else [message.string]
        if in_script and forms and all(forms) and not message.fuzzy:
            texts[message.id[0] if message.pluralizable else message.id] = list(forms)
    form_of = gettext.c2py(messages.plural_expr)
    return {"name": spoken(), "texts": texts, "forms": [form_of(n) for n in range(200)]}


def _tile_source(tiles: Tiles | bool) -> dict[str, Any] | None:
    if isinstance(tiles, Tiles):
        return tiles.model_dump()
    return _OPEN_STREET_MAP if tiles else None


def _origin(url: str) -> str:
    """Where the page may load images from, in the words of its content security policy."""
    address = urlsplit(url)
    if not address.netloc:
        return "'self' file:"
    first, _, rest = address.netloc.partition(".")
    return f"{address.scheme}://{f'*.{rest}' if '{s}' in first else address.netloc}"


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _leaflet(name: str) -> str:
    text = next(Path(leaflet.BASE_DIR).rglob(name)).read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=\S+", "", text)
