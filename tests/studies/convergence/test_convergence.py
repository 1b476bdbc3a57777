"""`clayfem converge`. Its estimates are held against exact solutions in tests/verification."""

import json
import math
import re

import numpy as np
import pytest

import clayfem
from clayfem.runs.cases import prepare_case
from clayfem.studies.convergence.estimate import ErrorEstimate, estimate
from clayfem.studies.convergence.levels import mesh_levels
from support import command, example
from verification.exact.terzaghi import Terzaghi
from verification.footings import tresca_footing

SMALL = {"mesh.divisions": [1, 6]}


@pytest.mark.parametrize("order", [0.5, 1, 2])
@pytest.mark.parametrize("given", [0, 1, 2])
def test_a_power_of_the_size_gives_its_own_error(order, given):
    errors = 0.3 * np.array([1, 0.5, 0.25]) ** order
    found = estimate(list(7 + errors), given, 0.0)
    assert found == ErrorEstimate(pytest.approx(errors[given]), True)


@pytest.mark.parametrize(
    "values", [[math.log(n) for n in (2, 4, 8)], [1, 2, 4], [1, 2, 1.3], [1, 1, 2], [1, 1.1, None]]
)
def test_values_with_no_limit_are_told(values):
    assert estimate(values, 1, 0.01) == ErrorEstimate(None, False)


def test_two_values_that_agree_by_chance_are_not_trusted():
    assert estimate([1.4, 1.0, 1.0], 1, 0.01).error > 0.03


def test_too_few_values_give_no_verdict():
    assert estimate([1.0], 0, 0.0) == ErrorEstimate(None, None)
    assert estimate([None, 1.0, 1.1], 1, 0.0) == ErrorEstimate(pytest.approx(0.2), None)


@pytest.mark.parametrize(
    ("divisions", "first"), [([8, 8], [1, 2]), ([20, 20], [1, -1]), ([70, 70], [-1, -2])]
)
def test_a_large_model_is_coarsened_and_not_refined(divisions, first):
    case = prepare_case(example("terzaghi"), {"mesh.divisions": divisions})
    assert [level.number for level in mesh_levels(case, None)[:2]] == first


def test_the_command_writes_its_summary_and_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command("example", "terzaghi")
    assert command("converge", "terzaghi.toml", "--set", "mesh.divisions=[1, 6]") == 0
    assert 'fill: settlement after "consolidation"' in capsys.readouterr().out
    folder = tmp_path / "terzaghi-convergence"
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    assert (summary["status"], summary["converges"], len(summary["runs"])) == ("completed", True, 5)
    assert "Largest mesh error" in (folder / "report.html").read_text("utf-8")


def test_given_times_are_split():
    times = {"solver.times": np.linspace(0, 2e6, 5)[1:], "stage.consolidation.duration": 2e6}
    entry = clayfem.converge(example("terzaghi"), overrides=times).summary["values"][0]
    exact = Terzaghi(
        thickness=1, constrained_modulus=1000, permeability=1e-9, load=100, water_unit_weight=10
    )
    true = abs(entry["value"] - exact.settlement(2e6))
    assert entry["time_error"] == pytest.approx(true, rel=0.15)


def test_the_footing_without_attraction_is_caught():
    quick = {"mesh.coarseness": 2, "stage.load and hold.duration": 1, "solver.tolerance": 0.01}
    quick |= {"output.times": None}
    verdicts = {}
    for attraction in (0, 1):
        overrides = quick | {"material.clay.attraction": attraction}
        summary = clayfem.converge(example("tamura-sekine"), overrides=overrides, finer=1).summary
        said = any(re.match("plate: .* does not converge", line) for line in summary["warnings"])
        verdicts[attraction] = summary["values"][0]["converges"], said
    assert verdicts == {0: (False, True), 1: (True, False)}


def test_a_pushed_plate_is_judged_by_its_pressure():
    problem = tresca_footing("plane-strain", False, {"settlement": 0.3})
    summary = clayfem.converge(problem, overrides={"mesh.coarseness": 2}, finer=1).summary
    (entry,) = summary["values"]
    assert entry["column"] == "plate.pressure_kPa"
    assert abs(entry["value"] - 10 * (2 + math.pi)) <= 2 * entry["error"] < 5


def test_a_run_that_collapses_stops_the_study_with_its_report(tmp_path):
    problem = tresca_footing("plane-strain", False, 100)
    with pytest.raises(clayfem.AnalysisStoppedError, match="collapse") as caught:
        clayfem.converge(problem, tmp_path, overrides={"mesh.coarseness": 6}, finer=0)
    assert caught.value.results.summary["converges"] is False
    assert "not reached" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("finer", [-1, 12, 1.5])
def test_an_impossible_number_of_meshes_is_refused(finer, tmp_path):
    with pytest.raises(clayfem.InputError, match="Give a whole number from 0 to 8"):
        clayfem.converge(example("terzaghi"), tmp_path / "out", overrides=SMALL, finer=finer)
    assert not (tmp_path / "out").exists()


def test_a_probe_in_fill_and_a_stage_that_waits(tmp_path):
    problem = example("terzaghi")
    problem["fill"] = [{"name": "lift", "material": "clay", "thickness": 0.2}]
    problem["probe"] = [{"name": "crest", "at": [0, 0.2]}]
    problem["drain"] = [{"on": "bottom"}]
    problem["stage"] = [
        {"name": "wait", "loads": {"fill": 100}, "until": {"consolidation": 0.9}},
        {"name": "build", "place": "lift", "loads": {"fill": 0}, "duration": 1e6},
    ]
    summary = clayfem.converge(problem, tmp_path, overrides=SMALL).summary
    values = {entry["label"]: entry for entry in summary["values"]}
    assert 'crest: settlement after "wait"' not in values
    assert all(math.isfinite(entry["value"] + entry["error"]) for entry in values.values())
    waited = values['time after "wait"']
    # Terzaghi's series reaches 90 % at a time factor of 0.8481.
    assert abs(waited["value"] - 0.8481e7) <= 2 * waited["error"] < 0.05e7
