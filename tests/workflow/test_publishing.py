"""Publishing, taking over and the tables of the run before, without Snakemake."""

import errno
import json
import os
import time
from pathlib import Path

import pytest

from droughtatlas.errors import InputError
from droughtatlas.launcher.rules import Step
from droughtatlas.launcher.summary import run_summary
from droughtatlas.launcher.user_files import look_again
from droughtatlas.steps.files import folder
from droughtatlas.steps.files.ledger import Ledger
from droughtatlas.steps.files.previous import COMPARED, previous_tables, remember_tables
from droughtatlas.steps.jobs import DRAFT, files_in
from droughtatlas.steps.refusals import cause_in, explained


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def texts(root):
    return {file.relative_to(root).as_posix(): file.read_text() for file in files_in(root)}


def publish_as(results, result, files, **recipes):
    for old in files_in(results / DRAFT / result):
        old.unlink()
    write(results / DRAFT, files)
    (results / ".snakemake").mkdir(exist_ok=True)
    Ledger.read(results).copy_drafts({result: recipes or {"job": "recipe"}})
    return Ledger.read(results)


def test_a_folder_loses_only_the_files_that_a_run_wrote(tmp_path):
    publish_as(tmp_path, "figures", {f"figures/{name}": "old" for name in "abcd"})
    write(tmp_path, {f"figures/{name}": "mine" for name in "cdef"})
    publish_as(tmp_path, "figures", {f"figures/{name}": "new" for name in "ace"})
    assert texts(tmp_path / "figures") == dict.fromkeys("ace", "new") | dict.fromkeys("df", "mine")
    assert texts(tmp_path / "edited/figures") == dict.fromkeys("ce", "mine")


def test_each_edit_is_noticed_and_kept(tmp_path):
    ledger = publish_as(tmp_path, "t.csv", {"t.csv": "1"})
    for edit in ("2", "3"):
        folder.write_record(tmp_path, {"format_version": 1, "current": True})
        assert ledger.is_intact()
        stamp = (tmp_path / "t.csv").stat().st_mtime
        write(tmp_path, {"t.csv": edit})
        os.utime(tmp_path / "t.csv", (stamp, stamp))
        assert not ledger.is_intact()
        with pytest.raises(InputError, match="was edited"):
            ledger.check_untouched(["t.csv"])
        publish_as(tmp_path, "t.csv", {"t.csv": "1"})
    assert texts(tmp_path / "edited") == {"t.csv": "2", "t-2.csv": "3"}


def test_a_result_is_outdated_once_a_job_before_it_has_run_on_something_else(tmp_path):
    publish_as(tmp_path, "atlas.html", {"atlas.html": "1"}, read="May", draw="plain")
    assert not publish_as(tmp_path, "t.csv", {"t.csv": "1"}, read="May").is_outdated("atlas.html")
    assert publish_as(tmp_path, "t.csv", {"t.csv": "2"}, read="June").is_outdated("atlas.html")
    assert publish_as(tmp_path, "u.csv", {"u.csv": "1"}, storm="a").is_outdated("atlas.html")


def test_the_run_before_is_the_last_success_with_other_tables(tmp_path):
    def month(text):
        write(tmp_path, dict.fromkeys(COMPARED, text))
        write(tmp_path / DRAFT, dict.fromkeys(COMPARED, text))
        before = previous_tables(tmp_path)
        return before and set(texts(before).values())

    assert month("May") is None
    remember_tables(tmp_path)
    assert month("June, in a run that fails") == month("June") == {"May"}
    for _ in range(2):  # the second time, the run had nothing to do
        remember_tables(tmp_path)
        assert month("June") == {"May"}
    assert month("July") == {"June"}
    remember_tables(tmp_path)
    assert len(list((tmp_path / "work/previous").iterdir())) == 2


def test_results_without_a_ledger_are_taken_over(tmp_path):
    write(tmp_path, dict.fromkeys([*COMPARED, "a.csv", "b.csv", "figures/old.svg"], "old"))
    record = {"format_version": 1, "files": [*COMPARED, "a.csv", "b.csv", "figures"]}
    write(tmp_path, {"figures/.snakemake_timestamp": "", "run.json": json.dumps(record)})
    write(tmp_path, {"b.csv": "edited", "figures/mine.svg": "mine"})
    for name, later in (("b.csv", 100), ("figures/mine.svg", 1)):
        os.utime(tmp_path / name, (time.time() + later,) * 2)

    Ledger.read(tmp_path).write()
    publish_as(tmp_path, "figures", {"figures/new.svg": "new"})
    for name in (*COMPARED, "a.csv", "b.csv"):
        publish_as(tmp_path, name, {name: "new"})
    assert set(texts(previous_tables(tmp_path)).values()) == {"old"}
    assert texts(tmp_path / "edited") == {"b.csv": "edited"}
    assert texts(tmp_path / "figures")["mine.svg"] == "mine"
    assert "figures/old.svg" in Ledger.read(tmp_path).files  # and so it is named as left over


@pytest.mark.parametrize("name", ["run.json", "tables/mine.csv"])
def test_a_folder_with_the_users_files_is_not_taken(tmp_path, name):
    write(tmp_path, {name: "{}"})
    with pytest.raises(InputError, match="would overwrite it"):
        folder.check_folder(tmp_path)
    with pytest.raises(InputError, match="not a folder"):
        folder.check_folder(tmp_path / name / "results")


def test_a_renamed_gauge_folder_is_a_change_and_a_moved_project_is_none(tmp_path):
    def identity(project):
        settings = {"records": [project / "data"], "cache": str(project / "cache"), "mark": "/"}
        step = Step("intake.read_rainfall", settings, project / "out", "en")
        look_again()
        return step.portable_settings(None), step.files_digest(None)

    write(tmp_path, {"here/data/A/2020.csv": "1", "deeper/other": ""})
    before = identity(tmp_path / "here")
    moved = (tmp_path / "here").rename(tmp_path / "deeper/那裡")
    assert identity(moved) == before
    (moved / "data/A").rename(moved / "data/B")
    assert identity(moved) != before


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (OSError(errno.ENOSPC, "No space"), "out: There is no room"),
        (PermissionError(errno.EACCES, "Denied", "staged", None, "t.csv"), "t.csv: .* Excel"),
        (OSError("The driver gave up"), "out: The driver gave up. Check"),
    ],
)
def test_a_refusal_of_the_system_has_a_cause_and_a_remedy(error, message):
    with pytest.raises(InputError, match=message):
        raise explained(error, Path("out"))


@pytest.mark.parametrize(
    ("log", "on_cluster", "message"),
    [
        ("Traceback\nKeyError: 'x'", False, "a bug in droughtatlas (KeyError: 'x')"),
        ("Traceback\nMemoryError", False, "run out of memory"),
        ("", True, "the cluster's log"),
    ],
)
def test_a_job_that_left_no_cause_is_explained(tmp_path, log, on_cluster, message):
    write(tmp_path, {"job.log": log})
    cause = cause_in(tmp_path / "job.log", "fit", on_cluster)
    assert "The step 'fit'" in cause and message in cause


def test_the_summary_fits_a_screen_with_changes_first_and_notes_counted(tmp_path):
    warnings = [f"Warning {number}. " + "word " * 30 for number in range(20)]
    notes = ["On the method.", "More on the method."]
    record = {"files": ["report.html"], "changes": ["Two droughts began."], "notes": notes}
    lines = run_summary(tmp_path, record | {"warnings": warnings + notes}).strip().splitlines()
    assert lines[:2] == ["Two droughts began.", "Warnings: 20"] and "Warning 0." in lines[2]
    assert lines[-2] == "See report.html for 13 more warnings and 2 notes on the method."
    assert len(lines) <= 22
