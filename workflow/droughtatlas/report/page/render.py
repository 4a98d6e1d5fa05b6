"""Fill the templates of the report and the bulletin."""

import base64
from collections.abc import Iterable, Iterator
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader

from droughtatlas.language import ENGLISH, say, spoken
from droughtatlas.notices import Note
from droughtatlas.report import page
from droughtatlas.report.section import Block, Folded, Picture, ReportSection

_LETTERS_SHOWN = 8


def render_report(
    title: str,
    sections: list[ReportSection],
    notices: list[str],
    changes: list[str],
    provenance: dict[str, Any],
) -> str:
    """The answers, the `changes` since the run before, the warnings, and then the sections."""
    settings = yaml.safe_dump(
        provenance["config"], allow_unicode=True, sort_keys=False, default_flow_style=None
    )
    return _render(
        "report.html",
        title=say(title),
        sections=sections,
        changes=changes,
        warnings=[text for text in notices if not isinstance(text, Note)],
        notes=[text for text in notices if isinstance(text, Note)],
        settings=settings,
        run=provenance,
    )


def render_bulletin(title: str, bulletin: ReportSection) -> str:
    """One sheet, which holds no setting and no path."""
    return _render("bulletin.html", title=say(title), bulletin=bulletin)


def translation_note() -> str:
    """What a page that is not in English must say of itself."""
    if spoken() == ENGLISH:
        return ""
    return say("This translation is machine-made, and awaits a hydrologist's review.")


def font_notices(sections: Iterable[ReportSection]) -> list[str]:
    """A warning if some figure has characters that no installed font could draw."""
    blocks = [block for section in sections for block in (*section.blocks, *section.details)]
    letters = sorted({letter for picture in _pictures(blocks) for letter in picture.undrawn})
    if not letters:
        return []
    return [
        say(
            "No font was found for some characters in the figures, such as {letters}. The pages "
            "and the SVG files leave them to the reader's own fonts, but PNG and PDF files show "
            "boxes. For Chinese, install Noto Sans CJK TC (fonts-noto-cjk), and run again with "
            "--forceall.",
            letters="".join(letters[:_LETTERS_SHOWN]),
        )
    ]


def _pictures(blocks: Iterable[Block]) -> Iterator[Picture]:
    for block in blocks:
        if isinstance(block, Picture):
            yield block
        elif isinstance(block, Folded):
            yield from _pictures(block.blocks)


def _render(template: str, **content: Any) -> str:
    environment = Environment(
        loader=PackageLoader(page.__name__, ""), autoescape=True, trim_blocks=True
    )
    environment.globals |= {"say": say, "lang": spoken(), "translation_note": translation_note()}
    # As images, figures cannot clash over their ids, and nothing in a label can run.
    environment.filters["data_url"] = lambda svg: (
        f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    )
    return environment.get_template(template).render(content)
