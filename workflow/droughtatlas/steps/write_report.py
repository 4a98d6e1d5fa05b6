"""Write report.html from the stages' sections and warnings."""

import json
from pathlib import Path
from typing import Any

from droughtatlas.report.page.render import render_report
from droughtatlas.report.section import ReportSection


def run(
    *,
    sections: list[Path],
    warnings: list[Path],
    title: str,
    provenance: dict[str, Any],
    page: Path,
) -> None:
    sentences = [sentence for file in warnings for sentence in json.loads(file.read_bytes())]
    parts = [ReportSection.read(file) for file in sections]
    text = render_report(title, parts, list(dict.fromkeys(sentences)), provenance)
    page.write_text(text, encoding="utf-8")
