"""The file in which a step leaves its warnings and notes."""

import json
from collections.abc import Iterable
from pathlib import Path

from droughtatlas.notices import Foremost, Note


def write_notices(path: Path, notices: Iterable[str]) -> None:
    stored = [
        {"text": text, "is_note": isinstance(text, Note), "is_foremost": isinstance(text, Foremost)}
        for text in notices
    ]
    path.write_text(json.dumps(stored, indent=1), encoding="utf-8")


def read_notices(path: Path) -> list[str]:
    stored = json.loads(path.read_bytes())
    return [_kind(entry)(entry["text"]) for entry in stored]


def _kind(entry: dict) -> type[str]:
    if entry["is_note"]:
        return Note
    return Foremost if entry.get("is_foremost") else str
