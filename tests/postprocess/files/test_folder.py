"""The output folder under faults at every moment at which it touches the disk."""

import csv
import errno
import io
import itertools
import json
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from clayfem.core.errors import InputError
from clayfem.postprocess.files.csv_files import append_row, csv_text
from clayfem.postprocess.files.folder import file_name
from clayfem.postprocess.files.output import add_files, output_folder

NAMES = ("history.csv", "fields/0.vtu", "report.html")


def write_run(path, mark, status="completed"):
    with output_folder(path, NAMES) as folder:
        for step in range(2):
            append_row(folder.claim("history.csv"), {"run": mark, "step": step})
        folder.write_text("fields/0.vtu", mark)
        folder.write_summary({"status": status, "reason": None, "run": mark})
        folder.write_text("report.html", mark)


def contents(path):
    files = (file for file in path.rglob("*") if file.is_file() and file.name[0] != ".")
    return {file.relative_to(path).as_posix(): file.read_text("utf-8") for file in files}


def results_of(mark):
    return dict.fromkeys(NAMES, mark) | {"history.csv": f"run,step\n{mark},0\n{mark},1\n"}


def assert_sound(path):
    """Success is claimed only for a whole run, and until then the earlier run is all there."""
    found = contents(path)
    assert found["notes.txt"] == found["fields/mine.vtu"] == "the user's"
    summary = json.loads(found.get("summary.json", "{}"))
    if summary.get("status") == "completed":
        assert results_of(summary["run"]).items() <= found.items()
    else:
        for name, text in results_of("old").items():
            assert text in (found.get(name), found.get(f"earlier-1/{name}"))
    assert found.get("history.csv", "")[-1:] in ("", "\n")


@pytest.fixture
def used(tmp_path):
    """A folder with an earlier run and the user's own files."""
    write_run(path := tmp_path / "used", "old")
    for name in ("notes.txt", "fields/mine.vtu"):
        (path / name).write_text("the user's", encoding="utf-8")
    return path


def before_each_change(patch, action):
    for name in ("open", "replace", "unlink", "mkdir", "rmdir"):

        def changed(*arguments, original=getattr(Path, name), **options):  # noqa: B008
            action()
            return original(*arguments, **options)

        patch.setattr(Path, name, changed)


def test_a_kill_at_any_moment(used, tmp_path, monkeypatch):
    """A kill leaves the disk as it is, so a copy of the folder stands for one."""
    copies = []
    with monkeypatch.context() as patch:
        before_each_change(
            patch, lambda: copies.append(shutil.copytree(used, tmp_path / str(len(copies))))
        )
        write_run(used, "new")
    assert len(copies) > 30
    for copy in copies:
        assert_sound(copy)
        write_run(copy, "next")
        assert results_of("next").items() <= contents(copy).items()
        assert_sound(copy)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, OSError(errno.ENOSPC, "No space left")])
def test_an_interrupt_or_a_full_disk_at_any_moment(used, tmp_path, monkeypatch, fault):
    for moment in itertools.count():
        copy, changes = shutil.copytree(used, tmp_path / str(moment)), itertools.count()

        def fail(changes=changes, moment=moment):
            change = next(changes)
            if change == moment or (change > moment and fault is not KeyboardInterrupt):
                raise fault

        with monkeypatch.context() as patch, suppress(KeyboardInterrupt, OSError, InputError):
            before_each_change(patch, fail)
            write_run(copy, "new")
        assert_sound(copy)
        write_run(copy, "next")
        if next(changes) <= moment:
            break
    assert moment > 30


def test_only_success_lets_the_earlier_run_go(used):
    write_run(used, "new")
    assert not (used / "earlier-1").exists()
    write_run(used, "failed", "stopped")
    assert results_of("new").items() <= contents(used / "earlier-1").items()
    assert json.loads(contents(used)["summary.json"])["earlier_results"] == "earlier-1"


def test_a_result_that_the_user_has_edited_is_kept(used):
    (used / "history.csv").write_text("with my own sums", encoding="utf-8")
    write_run(used, "new")
    assert contents(used / "earlier-1") == {"history.csv": "with my own sums"}


@pytest.mark.parametrize("name", ["report.html", "fields"])
def test_a_file_that_clayfem_did_not_write_is_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("the user's", encoding="utf-8")
    with pytest.raises(InputError, match="clayfem did not write this file"):
        write_run(tmp_path, "new")
    assert contents(tmp_path) == {name: "the user's"}


def test_a_late_refusal_puts_the_earlier_run_back(used):
    before = contents(used)
    with pytest.raises(InputError), output_folder(used, NAMES):
        raise InputError
    assert contents(used) == before
    assert not (used / "earlier-1").exists()


def test_two_runs_do_not_mix(tmp_path):
    with output_folder(tmp_path, NAMES), pytest.raises(InputError, match="another run"):
        write_run(tmp_path, "second")
    assert list(contents(tmp_path)) == ["summary.json"]


def test_a_picture_joins_a_runs_results_and_leaves_its_summary(used):
    before = contents(used)
    add_files(used, {"mesh.png": b"picture"}, {"status": "completed"})
    assert contents(used) == before | {"mesh.png": "picture"}


@pytest.mark.parametrize("name", ["../out.txt", "a/../../out.txt", "a\nnotes.txt", ".."])
def test_a_name_stays_in_the_folder(tmp_path, name):
    with pytest.raises(InputError, match="outside"), output_folder(tmp_path / "a", []) as folder:
        folder.write_text(name, "text")
    with output_folder(tmp_path / "a", []) as folder:
        folder.write_text(file_name(name), "text")
    assert set(contents(tmp_path)) == {"a/summary.json", f"a/{file_name(name)}"}


def test_a_list_that_points_out_of_the_folder_removes_nothing(used):
    (used.parent / "outside.txt").write_text("the user's", encoding="utf-8")
    with (used / ".clayfem-files").open("a", encoding="utf-8") as listing:
        listing.write("../outside.txt\t\nnotes.txt")
    write_run(used, "new")
    assert (used.parent / "outside.txt").exists()
    assert_sound(used)


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\t=1", "\r=1", "\uff1d1"]
)
def test_a_formula_stays_text_and_a_number_a_number(text):
    rows = list(csv.reader(io.StringIO(csv_text([[text, -1.5, f"a\r{text}"]]), newline="")))
    assert [row[:2] for row in rows] == [["'" + text.replace("\r", "\n"), "-1.5"]]
