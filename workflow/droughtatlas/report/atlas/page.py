"""Put the atlas together."""

import json
import re
from pathlib import Path
from typing import Any

import folium
from jinja2 import Environment, PackageLoader
from xstatic.pkg import leaflet

from droughtatlas.report import atlas

_TILES = "https://tile.openstreetmap.org"
_ASSETS = Path(atlas.__file__).parent
_SCRIPTS = ("elements.js", "charts.js", "panels.js", "layers.js", "controls.js")


class _Verbatim(folium.Element):
    """Folium would read a gauge named ``{{ x }}`` as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


def render_atlas(
    content: dict[str, Any], *, title: str, scale: int, synthetic: bool, tiles: bool
) -> str:
    base = folium.Map(tiles=None, control_scale=True, zoom_snap=0.25, max_zoom=14)
    base._id = "atlas"  # a random id would make two renders differ
    base.default_js, base.default_css, base.glyphicons_css = [], [], ""  # all on the web
    parts = Environment(loader=PackageLoader(atlas.__name__, ""), autoescape=True)
    content = content | {"scale": scale, "tiles": tiles and f"{_TILES}/{{z}}/{{x}}/{{y}}.png"}
    template: Any = parts.get_template("parts.html").make_module(
        {"title": title, "scale": scale, "synthetic": synthetic, "tiles": _TILES if tiles else ""}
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


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _leaflet(name: str) -> str:
    text = next(Path(leaflet.BASE_DIR).rglob(name)).read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=\S+", "", text)
