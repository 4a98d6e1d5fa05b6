"""What a successful run leaves behind: run.json, and word of every result that is not current."""

from collections.abc import Callable, Iterable
from pathlib import PurePosixPath
from typing import Any

from droughtatlas.config.model import Config
from droughtatlas.launcher import folder
from droughtatlas.launcher.provenance import provenance
from droughtatlas.notices import Note, ranked
from droughtatlas.steps.files.notices import read_notices
from droughtatlas.steps.files.previous import COMPARED, remember_tables
from droughtatlas.steps.jobs import all_receipts, files_in, is_internal
from droughtatlas.steps.publishing import EDITED
from droughtatlas.wording import listed

_CHANGES = "work/notices/changes.json"
_NAMED_SECTIONS = ("streamflow", "runoff", "reservoirs")


class Outcome:
    """Made before the jobs start, so that it can tell what this run did to the folder."""

    def __init__(self, config: Config) -> None:
        self.config, self.results = config, config.results
        self._edited_before = self._edited()
        self._taken_over: list[str] = []

    def note_start(self) -> None:
        """Take over the results that have no receipts. The folder must be locked by now."""
        self._taken_over = folder.take_over(self.results)

    def close(
        self, made: set[str], notices: list[str], is_whole: bool, has_rule: Callable[[str], bool]
    ) -> dict[str, Any]:
        """Write run.json for the outputs that are now current, and return its content.

        `is_whole` says that these are all that the config asks for, and `has_rule` whether some
        rule could write a given output.
        """
        if made.issuperset(COMPARED):
            remember_tables(self.results)
        others = folder.other_results(self.results, made)
        left_over = [
            output
            for output in others
            if is_whole or not has_rule(output) or self._has_lost_its_name(output)
        ]
        outdated = [output for output in others if others[output] and output not in left_over]
        said = self.edit_warnings() + _stale_warnings(outdated, left_over + self._unclaimed())
        for file in notices:
            if file in made and file != _CHANGES:
                said += read_notices(self.results / file)
        record: dict[str, Any] = provenance(self.config) | {
            "current": True,
            "files": sorted(output for output in made if not is_internal(output)),
            "outdated": outdated,
            "left_over": left_over,
            "changes": read_notices(self.results / _CHANGES) if _CHANGES in made else [],
            "warnings": ranked(said),
            "notes": [text for text in ranked(said) if isinstance(text, Note)],
        }
        before = folder.read_record(self.results)
        # Asking for a part of what is current changes nothing, and must not shorten the record.
        is_covered = before.get("current") and set(record["files"]) <= set(before.get("files", ()))
        if is_whole or not is_covered:
            folder.write_record(self.results, record)
        return record

    def edit_warnings(self) -> list[str]:
        """A warning if this run has set aside results that the user edited."""
        kept = sorted(self._edited() - self._edited_before)
        if not kept:
            return []
        text = (
            "This run replaced results that had been edited or saved again. Results are never "
            f"read as input. Your version is kept as {listed(kept)}."
        )
        if any(name.startswith(f"{EDITED}/tables/regions") for name in kept):
            text += " To use your own regions, name a copy of that file in regions.table."
        return [text]

    def _edited(self) -> set[str]:
        return {f.relative_to(self.results).as_posix() for f in files_in(self.results / EDITED)}

    def _has_lost_its_name(self, output: str) -> bool:
        section, *rest = PurePosixPath(output).parts
        return section in _NAMED_SECTIONS and rest[0] not in getattr(self.config, section)

    def _unclaimed(self) -> list[str]:
        """Figures of an earlier version that this one has not drawn again."""
        if not self._taken_over:
            return []
        claimed = {file for one in all_receipts(self.results).values() for file in one.files}
        return [file for file in self._taken_over if file not in claimed]


def _stale_warnings(outdated: list[str], left_over: list[str]) -> list[str]:
    warnings = []
    if outdated:
        warnings.append(
            f"These results are older than the tables that they follow from: {_names(outdated)}. "
            "Run without a target to bring them up to date."
        )
    if left_over:
        warnings.append(
            f"These are left from an earlier run, and are no longer written: {_names(left_over)}. "
            "Delete them, or move them out of the results folder."
        )
    return warnings


def _names(outputs: Iterable[str]) -> str:
    """The pages first, as those are what people open."""
    return listed(sorted(outputs, key=lambda name: (not name.endswith(".html"), name)), most=4)
