"""Names in figures are drawn, or else left to the browser with a warning. None is replaced."""

import pytest
from matplotlib import font_manager, get_data_path, rc_context

from droughtatlas.report import fonts
from droughtatlas.report.figures import label, new_figure, picture
from droughtatlas.report.page.render import font_notices
from droughtatlas.report.section import Folded, ReportSection

NAME = "下限"


@pytest.fixture
def stale_cache(monkeypatch):
    """Matplotlib knows only its own fonts, as if all others had been installed since."""
    own = [f for f in font_manager.fontManager.ttflist if f.fname.startswith(get_data_path())]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(fonts, "families", fonts.families.__wrapped__)
    monkeypatch.setattr(fonts, "_codes", fonts.cache(fonts._codes.__wrapped__))


def drawn():
    figure, axes = new_figure()
    with rc_context({"font.family": fonts.families()}):
        axes.text(0, 0, label(NAME, "Curve 1"))
    return picture(figure, "")


def test_a_font_that_was_installed_after_the_cache_is_found(stale_cache):
    if not any("CJK" in file for file in font_manager.findSystemFonts()):
        pytest.skip("needs a Chinese font, such as that of fonts-noto-cjk")
    found = drawn()
    assert "NotoSansCJK" in found.svg and "<text" not in found.svg
    assert font_notices([ReportSection(title="", blocks=[found])]) == []


def test_without_a_font_the_name_stays_as_text_and_the_report_warns(stale_cache, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    found = drawn()
    assert f">{NAME}</text>" in found.svg
    section = ReportSection(title="", details=[Folded(summary="", blocks=[found])])
    (warning,) = font_notices([section])
    assert NAME in warning and "fonts-noto-cjk" in warning
