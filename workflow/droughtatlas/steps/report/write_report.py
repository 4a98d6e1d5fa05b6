"""Write report.html from the stages' sections and warnings."""

from pathlib import Path
from typing import Any

from droughtatlas.notices import ranked
from droughtatlas.report.page.render import font_notices, render_report
from droughtatlas.report.section import ReportSection
from droughtatlas.steps.files.notices import read_notices


def run(
    *,
    sections: list[Path],
    warnings: list[Path],
    title: str,
    provenance: dict[str, Any],
    page: Path,
    changes: list[Path] | None = None,
) -> list[str]:
    sentences = [sentence for file in warnings for sentence in read_notices(file)]
    parts = [ReportSection.read(file) for file in sections]
    news = [sentence for file in changes or [] for sentence in read_notices(file)]
    of_fonts = font_notices(parts)
    text = render_report(title, parts, ranked(sentences + of_fonts), news, provenance)
    page.write_text(text, encoding="utf-8")
    return of_fonts
