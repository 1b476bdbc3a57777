"""Sand with no cohesion and no dilation, at a free surface."""

import pytest

import clayfem
from sites import ELASTIC, site
from support import shared_file

SAND = ELASTIC | {"model": "mohr-coulomb", "young": 3e4, "cohesion": 0, "friction_angle": 35}


def on_sand(pressure, kind, cohesion=0):
    load = {"name": "pad", "on": "top", "r": [0, 1], "kind": kind}
    stage = {"drained": True, "loads": {"pad": pressure}}
    problem = site(SAND | {"cohesion": cohesion}, stage, radius=6.0, load=[load])
    return clayfem.run(problem, overrides={"mesh.coarseness": 2, "water.table": -4})


def solver_warnings(results):
    """The hand check rightly tells of sideways flow under these loads."""
    return [one for one in results.summary["warnings"] if not one.startswith("hand check")]


def test_a_fill_of_clean_sand_settles_as_one_with_a_little_cohesion():
    source = shared_file("faults/answers/sand-without-cohesion.toml")
    coarse = {"mesh.coarseness": 2, "output.fields": False}
    clean, cohesive = (
        clayfem.run(source, overrides=coarse | {"material.fill.cohesion": cohesion}).history
        for cohesion in (0, 1)
    )
    name = "centre.settlement_m"
    assert clean[name][-1] == pytest.approx(cohesive[name][-1], rel=0.03)


def test_a_plate_on_clean_sand_carries_an_ordinary_load_with_no_warning():
    results = on_sand(160, "rigid")
    assert solver_warnings(results) == []
    assert results.summary["force_balance"] < 1e-6


def test_the_edge_of_a_flexible_load_is_held_and_the_run_says_so():
    clean, cohesive = on_sand(80, "flexible"), on_sand(80, "flexible", cohesion=3)
    (warning,) = solver_warnings(clean)
    assert warning.startswith("load.pad:")
    assert "r = 1 m" in warning
    assert solver_warnings(cohesive) == []
    name = "top.settlement_m"
    assert clean.history[name][-1] == pytest.approx(cohesive.history[name][-1], rel=0.15)


def test_a_held_edge_carries_no_more_than_a_plate():
    reached = {}
    for kind in ("flexible", "rigid"):
        with pytest.raises(clayfem.AnalysisStoppedError, match="gives way") as caught:
            on_sand(1000, kind)
        reached[kind] = caught.value.results.summary["stop"]["loads_kPa"]["pad"]
    assert reached["flexible"] < reached["rigid"]


@pytest.mark.parametrize(("slope", "is_too_steep"), [(1.0, True), (2.0, False)])
def test_a_slope_beyond_the_friction_angle_is_named_though_the_mesh_holds_it(slope, is_too_steep):
    lift = {"name": "bank", "material": "sand", "thickness": 1, "radius": 4, "slope": slope}
    problem = site(ELASTIC, {"place": "bank", "drained": True}, radius=8.0, fill=[lift], load=[])
    problem["material"] = {"clay": ELASTIC, "sand": SAND}
    try:
        summary = clayfem.run(problem, overrides={"mesh.coarseness": 4}).summary
    except clayfem.AnalysisStoppedError as error:
        summary = error.results.summary
    assert any("cannot stand" in warning for warning in summary["warnings"]) == is_too_steep
