"""Real signals and real failed writes, in whole runs."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import matplotlib
import pytest
import pyvista

import clayfem
from clayfem.inputs.examples import example_files
from clayfem.postprocess.charts import fonts
from clayfem.postprocess.files.stored import read_results
from clayfem.runs import recording
from support import command, example

QUIET = ("--set", "output.report=false")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with an input file and an earlier run's results in `out`."""
    monkeypatch.chdir(tmp_path)
    Path("in.toml").write_bytes(example_files("terzaghi")["terzaghi.toml"])
    assert command("run", "in.toml", "-o", "out", *QUIET, "--set", "solver.times=[1e6]") == 0
    shutil.copytree("out", "before")
    return tmp_path / "out"


def assert_readable_and_no_success(folder):
    results = read_results(folder)
    assert results.summary["status"] == "stopped"
    assert len(results.history["time_s"]) > 1
    assert all(pyvista.read(path).n_points for path in folder.glob("fields/[0-9]*.vtu"))
    for path in Path("before").rglob("[a-z0-9]*.*"):
        assert (folder / "earlier-1" / path.relative_to("before")).read_bytes() == path.read_bytes()
    return results.summary["reason"]


def test_ctrl_c(folder, monkeypatch, request):
    # A job in the background starts with this signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))

    def append_row(path, row, original=recording.append_row):
        original(path, row)
        if row["time_s"] > 1e4:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(recording, "append_row", append_row)
    assert command("run", "in.toml", "-o", folder, *QUIET) == 130
    assert "interrupted" in assert_readable_and_no_success(folder)


def test_a_kill_and_a_second_run_aimed_at_the_same_folder(folder, capsys):
    slow = ("--set", "solver.tolerance=1e-9", "--set", "mesh.refine=1")
    arguments = [sys.executable, "-m", "clayfem", "run", "in.toml", "-o", folder, *slow]
    third_frame, deadline = folder / "fields/0002.vtu", time.monotonic() + 300
    with subprocess.Popen(arguments) as child:
        try:
            while not ((folder / "earlier-1/.clayfem-files").exists() and third_frame.exists()):
                assert child.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.05)
            assert command("run", "in.toml", "-o", folder) == 2
            assert "another run is writing there" in capsys.readouterr().err
        finally:
            child.kill()
    assert "killed" in assert_readable_and_no_success(folder)
    assert command("run", "in.toml", "-o", folder, *QUIET) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_full_disk(folder):
    script = (
        "import resource, sys\nfrom clayfem.cli import main\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))\nsys.exit(main())"
    )
    options = ["-o", folder, "--set", "solver.tolerance=1e-7", "--set", "output.fields=false"]
    options += ["--set", "output.checkpoint=false"]
    done = subprocess.run(
        [sys.executable, "-B", "-c", script, "run", "in.toml", *options],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "history.csv: cannot be written" in done.stderr
    assert "Traceback" not in done.stderr
    assert "history.csv" in assert_readable_and_no_success(folder)


def test_a_refused_run_leaves_the_earlier_one_in_place(folder):
    assert command("run", "in.toml", "-o", folder, "--set", "material.clay.young=-1") == 2
    assert (folder / "history.csv").read_bytes() == Path("before/history.csv").read_bytes()
    assert read_results(folder).summary["status"] == "completed"


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("summary.json", b"settlement_r_m"),
        ("record.json", b"Terzaghi"),
        ("history.csv", b"sigma_v_eff"),
        ("fields/0001.vtu", b"settlement"),
    ],
)
def test_damaged_results_are_not_reported_on(folder, capsys, name, word):
    path = folder / name
    path.write_bytes(path.read_bytes().replace(word, word.upper()))
    assert command("report", folder) == 2
    assert f"{path.name}: it is damaged" in capsys.readouterr().err


def test_a_run_can_be_repeated_without_its_load_table(tmp_path):
    (table := tmp_path / "load.csv").write_text("t (d);p (kPa)\n0;0\n1,5;50\n", encoding="utf-8")
    file = example("terzaghi") | {"solver": {"times": [1e6]}, "output": {"report": False}}
    file["stage"][0]["loads"] = {"fill": {"file": table}}
    clayfem.run(file, tmp_path / "out")
    table.unlink()
    again = clayfem.run(tmp_path / "out" / "input-as-run.toml")
    assert again.history["fill.pressure_kPa"][-1] == 50


def test_names_stay_text_and_stay_in_the_folder(tmp_path):
    file = example("terzaghi") | {"solver": {"times": [1e6]}, "output": {"report": False}}
    file["stage"][0]["name"], file["probe"][0]["name"] = "=1+1", "../../up"
    file["probe"].append({"name": "@probe", "at": [0, 0]})
    clayfem.run(file, tmp_path / "a" / "out")
    header, *_, last = (tmp_path / "a/out/history.csv").read_text("utf-8").splitlines()
    assert ",'@probe.settlement_m," in header
    assert ",'=1+1," in last
    assert [*tmp_path.glob("*"), *tmp_path.glob("a/*")] == [tmp_path / "a", tmp_path / "a/out"]


def test_a_law_runs_where_no_cache_can_be_written(tmp_path):
    """A file where each folder should be stands for a read-only disk, even for root."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "kernel.py").write_text(
        "from clayfem.core.compilation import compiled\n"
        "@compiled\ndef double(x):\n    return 2 * x\nprint(double(21))",
        encoding="utf-8",
    )
    blocked = str(tmp_path / "__pycache__" / "x")
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), blocked)
    done = subprocess.run(
        [sys.executable, tmp_path / "kernel.py"], env=os.environ | homes, capture_output=True
    )
    assert done.stdout.strip() == b"42", done.stderr


@pytest.mark.parametrize(
    ("number", "advice"), [(errno.EACCES, "Close the program"), (errno.ENOSPC, "Free some space")]
)
def test_the_advice_on_a_failed_write_fits_its_cause(folder, monkeypatch, capsys, number, advice):
    def replace(source, target, original=os.replace):
        if Path(target).name == "report.html":
            raise OSError(number, os.strerror(number), os.fspath(target))
        return original(source, target)

    monkeypatch.setattr(os, "replace", replace)
    assert command("report", folder) == 1
    assert (
        f"report.html: cannot be written: {os.strerror(number)}. {advice}"
        in capsys.readouterr().err
    )


@pytest.mark.parametrize("buffering", [1, -1])
@pytest.mark.parametrize("arguments", [("run", "in.toml", *QUIET), ("schema",)])
def test_a_closed_pipe_loses_nothing_but_the_text(
    folder, monkeypatch, capsys, buffering, arguments
):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w", buffering, "utf-8") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert command(*arguments) == 0
    assert "error" not in capsys.readouterr().err
    if "run" in arguments:
        assert read_results(Path("in-results")).summary["status"] == "completed"


def test_characters_that_no_font_has_get_a_warning(folder, monkeypatch, capsys):
    monkeypatch.setattr(fonts, "_fonts_with", lambda letters: ([], letters))
    assert command("run", "in.toml", "--set", "title=粘土 é", "--set", "solver.times=[1e6]") == 0
    (warning,) = (
        one for one in read_results(Path("in-results")).summary["warnings"] if "font" in one
    )
    assert '"粘土"' in warning
    assert "Install Noto Sans CJK" in warning
    assert warning in capsys.readouterr().err


def test_a_font_that_matplotlib_has_not_listed_is_found(monkeypatch):
    own = Path(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf")
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: [str(own)])
    monkeypatch.setattr(fonts, "_installed", fonts._installed.__wrapped__)
    letters = "\N{SCRIPT SMALL G}粘"
    assert fonts._fonts_with.__wrapped__(letters) == (["STIXGeneral"], "粘")
