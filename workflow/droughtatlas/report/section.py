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


class Bulletin(BaseModel):
    """One page that can be printed alone. A report has at most one."""

    kind: Literal["bulletin"] = "bulletin"
    title: str
    blocks: list[Paragraph | Table | Picture]


Block = Heading | Paragraph | Table | Picture | Bulletin


class ReportSection(BaseModel):
    """All text is plain text, never HTML."""

    title: str
    findings: list[str] = []
    """One or two sentences for the report's first page. They must stand alone."""
    synthetic: bool = False
    """The inputs were made up, and the section is labelled so."""
    blocks: list[Block] = []
    topics: list[str] = []
    """If given, a few words to head each of the findings."""

    def write(self, path: Path) -> None:
        path.write_text(self.model_dump_json(), encoding="utf-8")

    @classmethod
    def read(cls, path: Path) -> ReportSection:
        return cls.model_validate_json(path.read_bytes())
