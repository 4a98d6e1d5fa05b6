"""Fill the report's template."""

import base64
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader

from droughtatlas.notices import Note
from droughtatlas.report import page
from droughtatlas.report.section import ReportSection


def render_report(
    title: str,
    sections: list[ReportSection],
    notices: list[str],
    changes: list[str],
    provenance: dict[str, Any],
) -> str:
    """The page. It opens with the `changes` since the run before, if there was one."""
    environment = Environment(
        loader=PackageLoader(page.__name__, ""), autoescape=True, trim_blocks=True
    )
    # As images, figures cannot clash over their ids, and nothing in a label can run.
    environment.filters["data_url"] = lambda svg: (
        f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    )
    settings = yaml.safe_dump(
        provenance["config"], allow_unicode=True, sort_keys=False, default_flow_style=None
    )
    return environment.get_template("report.html").render(
        title=title,
        sections=sections,
        changes=changes,
        warnings=[text for text in notices if not isinstance(text, Note)],
        notes=[text for text in notices if isinstance(text, Note)],
        settings=settings,
        run=provenance,
    )
