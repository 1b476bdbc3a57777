"""The factor of safety in a run, a restart, the report and the studies."""

import json
import math

import numpy as np
import pytest
import tomlkit

import clayfem
from support import command, example
from verification.slopes import clay_under_a_strip, footing

PRANDTL = 2 + math.pi


def strip(*stages):
    """On Tresca clay with su = 20 kPa, whose factor depends on the pressure alone."""
    tables = footing("plane-strain") | {"drain": [{"on": "top"}], "output": {"fields": False}}
    del tables["material"]["clay"]["free_draining"]
    tables["material"]["clay"]["permeability"] = 1e-9
    tables["mesh"]["coarseness"] = 2.5
    return tables | {"stage": list(stages) or tables["stage"]}


def loads_at_checks(summary):
    return {
        one["moment"]: (one["time_s"], PRANDTL * 20 / one["factor"]) for one in summary["safety"]
    }


def test_it_leaves_the_run_as_it_is():
    tables = strip({"loads": {"load": 60}, "ramp": 10, "duration": 1e4})
    plain, checked = clayfem.run(tables), clayfem.safety(tables)
    assert set(checked.history) - set(plain.history) == {"safety.factor"}
    for name, column in plain.history.items():
        assert np.array_equal(column, checked.history[name])
    known = np.isfinite(checked.history["safety.factor"])
    assert checked.history["time_s"][known].tolist() == [10, 1e4]
    assert plain.summary["safety"] == []


@pytest.mark.parametrize("solver", [{}, {"times": [5, 10, 20, 30, 100]}])
def test_a_load_that_falls_again_is_checked_at_its_peak(solver):
    table = {"table": [[10, 80], [20, 80], [30, 40]]}
    tables = strip({"loads": {"load": table}, "duration": 100, "safety": True}) | {"solver": solver}
    assert loads_at_checks(clayfem.run(tables).summary) == {
        "peak of loading": pytest.approx((10, 80), rel=0.02),
        "end of loading": pytest.approx((30, 40), rel=0.02),
        "end of stage": pytest.approx((100, 40), rel=0.02),
    }


def test_a_stage_that_waits_is_checked_when_it_ends_and_clay_has_gained_strength():
    tables = clay_under_a_strip({"model": "modified-cam-clay"}, 50)
    tables["stage"] = [tables["stage"][1] | {"until": {"consolidation": 0.8}}]
    del tables["stage"][0]["duration"]
    results = clayfem.run(tables, overrides={"mesh.coarseness": 3})
    loaded, ended = results.summary["safety"]
    assert (loaded["time_s"], ended["time_s"]) == (0, results.history["time_s"][-1])
    assert ended["factor"] > 1.1 * loaded["factor"]
    figures = clayfem.figures(results)
    assert {"safety", "mechanism-1", "mechanism-2", "strength-centre"} <= set(figures)


def test_a_resumed_run_keeps_its_factors(tmp_path):
    stages = [{"loads": {"load": load}, "duration": 10, "safety": True} for load in (30, 60)]
    whole = clayfem.run(strip(*stages))
    clayfem.run(strip(stages[0]), tmp_path)
    resumed = clayfem.run(strip(*stages), tmp_path, resume=True)
    assert resumed.summary["safety"] == whole.summary["safety"]
    assert len(resumed.summary["safety"]) == 2
    assert "Least factor of safety" in (tmp_path / "report.html").read_text("utf-8")


def test_the_command_needs_no_stage_and_run_points_to_it(tmp_path, capsys):
    tables, path = example("slope"), tmp_path / "slope.toml"
    tables["material"]["soil"] |= {"cohesion": 5, "friction_angle": 10.3}  # half the strength
    tables["stage"][0]["safety"] = False
    path.write_text(tomlkit.dumps(tables), "utf-8")
    assert command("run", path, "-o", tmp_path / "run") == 2
    assert "clayfem safety" in capsys.readouterr().err
    assert command("safety", path, "--set", "stage=", "-o", tmp_path / "out") == 3
    (check,) = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))["safety"]
    assert check["factor"] == pytest.approx(1.366 / 2, rel=0.02)
    assert "Mechanism: at rest" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_sweep_counts_the_runs_that_fail(tmp_path):
    strengths = [8, 10, 16, 24]
    sweep = {
        "parameters": {"material.clay.cohesion": strengths},
        "result": [{"of": "safety.factor"}],
    }
    for _ in range(2):  # The second time, from the journal.
        results = clayfem.sweep(strip() | {"sweep": sweep}, tmp_path, workers=1)
        expected = PRANDTL * np.array(strengths) / 60
        assert results.table["safety.factor"] == pytest.approx(expected, rel=0.02)
        assert results.summary["results"]["safety.factor"]["exceedance"]["probability"] == 0.5
    assert "safety.factor under 1" in (tmp_path / "report.html").read_text("utf-8")


def test_a_sweep_of_a_factor_that_no_stage_finds_is_refused():
    sweep = {"parameters": {"material.clay.cohesion": [20]}, "result": [{"of": "safety.factor"}]}
    with pytest.raises(clayfem.InputError, match="Add safety = true"):
        clayfem.sweep(strip({"drained": True}) | {"sweep": sweep}, workers=1)


def test_a_design_finds_the_load_with_a_given_factor(tmp_path):
    require = [{"of": "safety.factor", "at_least": 1.3}]
    design = {"vary": "stage.loaded.loads.load", "min": 20, "max": 150, "require": require}
    summary = clayfem.design(strip() | {"design": design}, tmp_path, workers=1).summary
    assert summary["value"] == pytest.approx(PRANDTL * 20 / 1.3, rel=0.02)


def test_converge_bounds_the_error_of_the_mesh(tmp_path):
    tables = footing("plane-strain", "rigid")
    summary = clayfem.converge(tables, tmp_path, overrides={"mesh.coarseness": 3}, finer=1).summary
    (entry,) = (one for one in summary["values"] if one["column"] == "safety.factor")
    error = abs(entry["value"] - PRANDTL * 20 / 60)
    assert 0.5 * error < entry["mesh_error"] < 4 * error


def test_the_example_fails_in_one_lift_and_stands_in_two():
    tables, coarse = example("staged-fill"), {"mesh.coarseness": 3, "output.fields": False}
    assert min(one["factor"] for one in clayfem.run(tables, overrides=coarse).summary["safety"]) > 1
    with pytest.raises(clayfem.AnalysisStoppedError) as stop:
        clayfem.run(tables, overrides=coarse | {"stage.first.duration": "10 days"})
    assert stop.value.results.summary["safety"][-1]["factor"] < 1


def test_a_stage_with_a_name_can_be_set_by_its_number():
    summary = clayfem.safety(strip(), overrides={"stage.1.loads.load": 40}).summary
    assert summary["safety"][0]["factor"] == pytest.approx(PRANDTL / 2, rel=0.02)
