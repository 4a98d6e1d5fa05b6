"""What the tests of the pages share: their network, and ways to read its results."""

import numpy as np
import shapely

from droughtatlas.report.atlas.content import atlas_content
from droughtatlas.report.atlas.page import render_atlas
from droughtatlas.tables import read_table

NAMES = [
    "</script><img src=x onerror=alert(1)>",
    "`${alert(2)}`",
    '=HYPERLINK("x")',
    "{{ 7 * 7 }} {% raw %} $x^$",
    "臺北 <!--",
]
SHORT, SEASONAL, DRY = "015", "016", "012"
BOUNDARY = shapely.box(120.25, 23.6, 121.3, 24.8)


def table(results, name, **equal):
    rows = read_table(results / f"tables/{name}.csv")
    return rows[(rows[list(equal)] == list(equal.values())).all(axis=1)]


def cells(page, selector):
    rows = page.locator(f"{selector} tbody tr").all()
    return [row.locator("td").all_inner_texts() for row in rows]


def level_cells(levels):
    texts = [f"{r.design:.2f}\n{r.lower:.2f}–{r.upper:.2f}" for r in levels.itertuples()]
    return np.reshape(texts, (-1, 5))


def mm(value):
    return f"{round(value, 1):g}" if value < 10 else f"{value:,.0f}"


def show(page, view):
    page.click(f'[data-view="{view}"]')


def search(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def stages(results):
    names = ("screened", "regionalized", "levels", "dry", "shapes", "area", "areas")
    return {name: results / f"work/{name}.pickle" for name in names}


def atlas_of(study, folder):
    text = render_atlas(atlas_content(study), title="Title", synthetic=True, tiles=False)
    (folder / "atlas.html").write_text(text, encoding="utf-8")
    return folder / "atlas.html"
