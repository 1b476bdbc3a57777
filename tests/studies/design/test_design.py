"""Designs of a small elastic column, against Barron's and Terzaghi's solutions."""

import json
from datetime import date

import numpy as np
import pytest
import tomlkit
from scipy.optimize import brentq

import clayfem
from clayfem.api.design import design_case
from clayfem.runs.cases import prepare_case
from clayfem.studies.runners.workers import Workers
from support import command

DAY = 86400
YOUNG = "material.clay.young"
SETTLEMENT = {"of": "fill.settlement", "at_most": "60 mm"}


@pytest.fixture
def drained(column):
    """Makes a design of the column, which settles 90 kPa / young, in m."""

    def make(*require, **keys):
        design = {"vary": YOUNG, "min": 500, "max": 2000, "require": list(require or [SETTLEMENT])}
        stage = {"name": "on", "loads": {"fill": 100}, "drained": True}
        return column | {"stage": [stage], "design": design | keys}

    return make


def summary_of(data):
    return clayfem.design(data, workers=1).summary


def test_the_drain_spacing_is_barrons(column):
    def degree(spacing):
        n = 2 / np.sqrt(np.pi) * spacing / 0.05
        factor = n**2 / (n**2 - 1) * np.log(n) - (3 * n**2 - 1) / (4 * n**2)
        return 1 - np.exp(-8 * 1e-7 * 181 * DAY / ((0.05 * n) ** 2 * factor))

    wicks = {"name": "w", "depth": 1, "spacing": 1, "pattern": "square", "diameter": 0.05}
    require = {"of": "fill.settlement", "at": date(2025, 7, 1), "at_least": "90 %"}
    design = {"vary": "drain_field.w.spacing", "min": 0.5, "max": 4, "require": [require]}
    data = column | {"drain": [], "drain_field": [wicks], "design": design, "solver": {}}
    summary = summary_of(data | {"start": date(2025, 1, 1)})
    assert summary["value"] == pytest.approx(brentq(lambda s: degree(s) - 0.9, 0.5, 4), rel=0.01)
    assert summary["runs"] <= 12
    assert (summary["verdict"], summary["meets"]) == ("found", "below")


def test_the_wait_for_a_residual_settlement_is_terzaghis(column, exact):
    column["stage"] = [column["stage"][0] | {"name": "wait"}, {"end": "30 years"}]
    require = {"of": "fill.settlement", "since": "wait", "at_most": "20 mm"}
    design = {"vary": "stage.wait.duration", "min": "10 days", "max": "1 year", "tolerance": 0.01}
    summary = summary_of(column | {"design": design | {"require": [require]}})
    wait = brentq(lambda time: exact.settlement([time])[0] - 0.08, 1e5, 1e8)
    assert summary["value"] == pytest.approx(wait, rel=0.03)
    assert summary["meets"] == "above"


def test_the_command_writes_a_file_that_meets_the_requirement_and_resumes(drained, tmp_path):
    path, folder = tmp_path / "site.toml", tmp_path / "out"
    path.write_text(tomlkit.dumps(drained()), encoding="utf-8")
    assert command("design", path, "-o", folder, "--workers", 1) == 0
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    assert 1500 <= summary["value"] <= 1503
    settlement = clayfem.run(folder / "designed.toml").history["fill.settlement_m"][-1]
    assert settlement == pytest.approx(90 / summary["value"], rel=1e-9)
    assert "Hand check" in (folder / "designed.html").read_text("utf-8")

    stricter = {"design.require.1.at_most": "1 mm"}
    summary = clayfem.design(path, folder, overrides=stricter, workers=1).summary
    assert (summary["value"], summary["verdict"], summary["resumed_runs"]) == (None, "none", 5)
    assert "is 0.045 m against 0.001 m, at 2000 kPa" in summary["warnings"][0]
    assert not list(folder.glob("designed.*"))


def test_an_interrupted_design_keeps_its_runs(drained, tmp_path):
    def interrupt(share, label):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        design_case(prepare_case(drained()), tmp_path, Workers(1), interrupt)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert (summary["status"], summary["value"]) == ("stopped", None)
    quiet = {"output.report": False}
    again = clayfem.design(drained(), tmp_path, overrides=quiet, workers=1).summary
    assert again["value"] == pytest.approx(1500, rel=2e-3)


def test_a_range_in_which_all_will_do_has_no_value(drained):
    summary = summary_of(drained(min=1600))
    assert (summary["value"], summary["verdict"]) == (None, "all")
    assert summary["ranges"] == [[1600, 2000]]


def test_two_limits_give_a_range(drained):
    summary = summary_of(drained(SETTLEMENT | {"at_least": "58 mm"}))
    assert summary["ranges"] == [pytest.approx([1500, 90 / 0.058], rel=2e-3)]


def test_a_response_that_turns_has_no_single_value(drained):
    """The constrained modulus of a given E is least at a Poisson's ratio of 0."""
    require = {"of": "fill.settlement", "at_least": 0.1}
    summary = summary_of(drained(require, vary="material.clay.poisson", min=-0.6, max=0.4))
    assert (summary["value"], summary["verdict"], summary["monotonic"]) == (None, "several", False)
    assert summary["ranges"] == [pytest.approx([-0.25, 0.2], abs=1e-3)]
    assert "not monotonic" in summary["warnings"][0]


def test_a_collapse_does_not_meet_the_requirements(drained):
    """An unconfined cylinder fails under twice its strength."""
    data = drained(SETTLEMENT, vary="stage.on.loads.fill", min=10, max=90, tolerance=0.02)
    data["material"]["clay"] |= {"model": "mohr-coulomb", "cohesion": 20, "friction_angle": 0}
    data["material"]["clay"] |= {"unit_weight": 10.001, "young": 1e4}
    data["support"] = [{"on": "bottom", "fix": "z"}]
    summary = summary_of(data | {"mesh": {"radius": 0.5, "divisions": [1, 1]}})
    assert 39.2 <= summary["value"] <= 40.01
    assert summary["governed_by"] == "the run stops"
    assert "no margin of safety" in summary["warnings"][0]


def test_a_run_that_ends_before_the_required_time_is_not_judged(drained):
    data = drained(SETTLEMENT | {"at": "5 years"})
    data["stage"] = [{"loads": {"fill": 100}, "until": {"consolidation": 0.5}}]
    with pytest.raises(clayfem.AnalysisStoppedError, match="the stages last until its time"):
        summary_of(data)


@pytest.mark.parametrize(
    ("require", "keys", "words"),
    [
        ({}, {"vary": "material.clay.yuong"}, "design.vary: .*young"),
        ({}, {"vary": "mesh.refine"}, "no continuous number"),
        ({}, {"min": "3 MPa"}, "design.max: it is not above min"),
        ({}, {"min": "3 m"}, "design.min"),
        ({}, {"min": -5}, "design.min: the input is not valid at this value"),
        ({"of": "fill.setlement"}, {}, 'of: .*Did you mean "fill.settlement"'),
        ({"at": "3 days"}, {}, "at: it is not after the start and within the stages"),
        ({"since": "on"}, {}, "since: it is not before at"),
        ({"since": "of"}, {}, "since: it is no time and no stage"),
        ({"at_most": None}, {}, "it sets no limit"),
        ({"at_most": "5 kPa"}, {}, "at_most"),
        ({"at_least": "70 mm"}, {}, "it is below at_least"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(drained, tmp_path, require, keys, words):
    with pytest.raises(clayfem.InputError, match=words):
        clayfem.design(drained(SETTLEMENT | require, **keys), tmp_path / "out")
    assert not (tmp_path / "out").exists()
