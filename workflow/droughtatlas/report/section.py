"""A section of the report as data, so that each stage can draw its own in a job of its own."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import pandas as pd
from pydantic import BaseModel

Tone = Literal["good", "caution", "bad"]


class Heading(BaseModel):
    kind: Literal["heading"] = "heading"
    text: str


class Paragraph(BaseModel):
    kind: Literal["paragraph"] = "paragraph"
    text: str
    lead: str = ""
    """A few words in bold, before the text."""


class Table(BaseModel):
    """Cells are finished text. A row's tone colours its last cell, the verdict."""

    kind: Literal["table"] = "table"
    caption: str
    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    tones: list[Tone | None] = []
    folded: bool = False
    """Show it closed, under its caption."""

    @classmethod
    def of(
        cls,
        frame: pd.DataFrame,
        caption: str,
        *,
        formats: Mapping[str, str] | None = None,
        tones: list[Tone | None] | None = None,
        folded: bool = False,
    ) -> Table:
        """A frame under its column names. `formats` maps a column to a spec such as ``.1%``."""
        numeric = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
        specs = [
            (formats or {}).get(name, ",.2f" if pd.api.types.is_float_dtype(kind) else "")
            for name, kind in frame.dtypes.items()
        ]
        rows = [
            ["–" if pd.isna(v) else format(v, spec) for v, spec in zip(row, specs, strict=True)]
            for row in frame.itertuples(index=False)
        ]
        return cls(
            caption=caption,
            header=[str(name) for name in frame],
            rows=rows,
            numeric=numeric,
            tones=tones or [],
            folded=folded,
        )


class Picture(BaseModel):
    kind: Literal["picture"] = "picture"
    caption: str
    svg: str
    undrawn: str = ""
    """The characters that no installed font had. If any, the SVG holds its text as text."""


class Folded(BaseModel):
    """Blocks that are shown closed, under one line that says what they hold."""

    kind: Literal["folded"] = "folded"
    summary: str
    blocks: list[Paragraph | Table | Picture]


Block = Heading | Paragraph | Table | Picture | Folded


class Answer(BaseModel):
    """One answer for the report's first page, which is read by the one who decides.

    It is one to three sentences that stand alone: plain words, names and not ids, and numbers
    through `phrases.rounded`. It gives no figure that another answer gives.
    """

    topic: str
    """A few words to head it, such as "Storage needed", without a full stop."""
    text: str


class ReportSection(BaseModel):
    """What one subject adds to each of the report's three parts. Text is never HTML."""

    title: str
    synthetic: bool = False
    """The inputs were made up, and the section is labelled so."""
    answers: list[Answer] = []
    """For the first page, the most useful first."""
    blocks: list[Block] = []
    """The few maps, charts and tables that show the answers, still in plain words."""
    details: list[Block] = []
    """For the statistician's part: methods, tests, fits and other estimates."""

    def write(self, path: Path) -> None:
        path.write_text(self.model_dump_json(), encoding="utf-8")

    @classmethod
    def read(cls, path: Path) -> ReportSection:
        return cls.model_validate_json(path.read_bytes())
