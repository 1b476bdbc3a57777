"""What a release promises: its public names, its commands, and its stored files."""

import inspect
import json
import re
import shutil
from pathlib import Path

import pytest

import clayfem
from support import command

HERE = Path(__file__).parent
# A release adds to this file. Nothing in it is ever changed or removed.
PROMISED = json.loads((HERE / "promised.json").read_text("utf-8"))


def parameters(name):
    found = inspect.signature(getattr(clayfem, name)).parameters.values()
    return [f"*{one.name}" if one.kind is one.KEYWORD_ONLY else one.name for one in found]


def test_the_public_names_are_the_promised_ones():
    assert sorted(clayfem.__all__) == sorted([*PROMISED["functions"], *PROMISED["classes"]])


@pytest.mark.parametrize(("name", "promised"), PROMISED["functions"].items())
def test_a_function_keeps_its_arguments(name, promised):
    """A star marks one that goes by keyword alone."""
    assert parameters(name) == promised


@pytest.mark.parametrize(("name", "promised"), PROMISED["classes"].items())
def test_a_class_keeps_its_members(name, promised):
    kind = getattr(clayfem, name)
    declared = (member for base in kind.__mro__ for member in inspect.get_annotations(base))
    results = clayfem.Results({}, {})
    instance = {"Results": results, "AnalysisStoppedError": clayfem.AnalysisStoppedError(results)}
    assert {*promised} <= {*dir(instance.get(name, kind)), *declared}


@pytest.mark.parametrize(("words", "promised"), PROMISED["commands"].items())
def test_a_command_keeps_its_flags(words, promised, capsys):
    with pytest.raises(SystemExit):
        command(*words.split(), "--help")
    assert {*promised} <= {*re.findall(r"(?<![\w-])--?[a-z][\w-]*", capsys.readouterr().out)}


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(HERE / "format-1", tmp_path / "stored"))


def test_stored_results_open_whole(stored):
    results = clayfem.read_results(stored / "results")
    assert results.history["plate.pressure_kPa"][-1] == 10
    assert len(results.history["time_s"]) == results.summary["steps"] + 1
    assert results.field(-1)["settlement"].max() > 0
    assert command("report", stored / "results") == 0
    assert "A small site in format 1" in (stored / "results" / "report.html").read_text("utf-8")


def test_a_stored_input_runs_and_its_checkpoint_resumes(stored):
    path = stored / "site.toml"
    path.write_text(path.read_text("utf-8") + '[[stage]]\nduration = "30 days"\n', "utf-8")
    resumed, fresh = clayfem.run(path, stored / "results", resume=True), clayfem.run(path)
    for column in ("time_s", "plate.settlement_m", "base.excess_pore_pressure_kPa"):
        assert resumed.history[column][-1] == pytest.approx(fresh.history[column][-1], rel=0.02)
