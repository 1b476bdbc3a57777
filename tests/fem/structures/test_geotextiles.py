"""Geotextiles, against statics and closed forms. Every value is assumed."""

import math

import numpy as np
import pytest

import clayfem
from clayfem.fem.structures.structure import Motion
from clayfem.postprocess.results import record_of
from clayfem.runs.cases import prepare_case
from sites import DAY, ELASTIC, end_of, history, refusal, site
from verification.structures import GEOMETRIES, LENGTH, spreading_block, tension_per_pressure

TENSION = "sheet.tension_kN_per_m"
SHEET = {"name": "sheet", "z": 0, "r": [0, 6], "stiffness": 2000, "strength": 200}
SLIPS = {"interface": {"friction_angle": 20}}


def pressed(geometry, *pressures, **sheet):
    stages = [{"name": f"to {one}", "drained": True, "loads": {"load": one}} for one in pressures]
    return spreading_block(geometry, **sheet) | {"stage": stages}


def last_profiles(problem):
    (sheet,) = record_of(clayfem.run(problem | {"output": {"fields": True}})).structures
    return np.array(sheet.r), {k: np.array(v) for k, v in sheet.steps[max(sheet.steps)].items()}


def bank(*stages, **sheet):
    """Two lifts of 1 m, with the sheet under them."""
    lifts = [
        {"name": "first", "material": "sand", "thickness": 1, "radius": 6, "slope": 2},
        {"name": "second", "material": "sand", "thickness": 1},
    ]
    stages = stages or [{"name": x, "place": [x], "duration": 0} for x in ("first", "second")]
    tables = {"fill": lifts, "load": [], "geotextile": [SHEET | sheet], "geometry": "plane-strain"}
    return site(ELASTIC, *stages, radius=12.0, divisions=[12, 3], **tables)


def test_a_disc_has_the_same_tension_around_the_hoop():
    r, found = last_profiles(pressed("axisymmetric", 100))
    exact = 100 * tension_per_pressure("axisymmetric")
    for key in ("tension_kN_per_m", "hoop_tension_kN_per_m"):
        assert found[key][r < LENGTH / 2] == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_it_takes_no_compression(geometry):
    problem = pressed(geometry, -50) | {"probe": [{"name": "rim", "at": [LENGTH, 0]}]}
    rows, bare = history(problem), history(problem | {"geotextile": []})
    assert rows[TENSION].max() == 0
    assert rows["rim.u_r_m"][-1] == pytest.approx(bare["rim.u_r_m"][-1], rel=1e-4)


def test_it_yields_at_its_strength_and_unloads_elastically():
    slope = tension_per_pressure("plane-strain")
    results = clayfem.run(pressed("plane-strain", 100, 80, strength=50 * slope))
    assert end_of("to 100", results.history, TENSION) == pytest.approx(50 * slope)
    assert results.summary["geotextiles"]["sheet"]["share_of_strength"] == pytest.approx(1)
    assert any("reaches its strength" in text for text in results.summary["warnings"])
    r, found = last_profiles(pressed("plane-strain", 100, 80, strength=50 * slope))
    assert found["tension_kN_per_m"][r < LENGTH / 2] == pytest.approx(30 * slope, rel=1e-3)


def test_it_feels_only_what_comes_after_it_is_laid():
    problem = pressed("plane-strain", 60, 100)
    problem["stage"][1]["place"] = ["Sheet"]
    rows = history(problem)
    assert end_of("to 60", rows, TENSION) == 0
    assert rows[TENSION][-1] == pytest.approx(40 * tension_per_pressure("plane-strain"), rel=0.02)


def test_friction_on_both_faces_limits_the_tension():
    """A stiff sheet stays behind as the block spreads, and so slides along all its length."""
    slip = {"friction_angle": 0.5, "adhesion": 0.2}
    r, found = last_profiles(pressed("plane-strain", 100, r=[0, 8], stiffness=1e6, interface=slip))
    exact = 2 * (0.2 + 100 * math.tan(math.radians(0.5))) * (8 - r)
    assert found["tension_kN_per_m"][r > 1] == pytest.approx(exact[r > 1], abs=0.01 * exact[0])
    assert (found["slip_m"] < 0).all()


def test_a_rough_interface_is_as_good_as_a_bond():
    slip = {"friction_angle": 45, "adhesion": 500}
    assert history(bank(interface=slip))[TENSION][-1] == pytest.approx(
        history(bank())[TENSION][-1], rel=0.01
    )


@pytest.mark.parametrize("strain", ["small", "large"])
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_the_tangent_agrees_with_finite_differences(geometry, strain):
    problem = bank(**SLIPS, strength=1e5) | {"geometry": geometry, "strain": strain}
    discretization = prepare_case(problem).discretization
    (sheet,) = discretization.structures.members
    random, count = np.random.default_rng(1), len(sheet.nodes)
    start, change = 0.02 * random.normal(size=(2, count, 9))
    change[:, 6:] *= 1e-3
    variables = np.zeros((count, sheet.variable_count))
    variables[:, :4] = 0.5
    stress, ground = discretization.initial.stress + 10, ~discretization.problem.is_fill

    def respond(nudge):
        return sheet.respond(variables, Motion(start, change + nudge, stress, ground))

    rates = [(respond(one).forces - respond(-one).forces) / 2e-7 for one in 1e-7 * np.eye(9)]
    stiffness = respond(0.0).stiffness
    assert np.abs(np.stack(rates, axis=2) - stiffness).max() < 1e-5 * np.abs(stiffness).max()


def test_large_strain_agrees_with_small_under_a_light_load():
    problem = pressed("axisymmetric", 1) | {"strain": "large", "water": {"table": -5}}
    problem["material"]["layer 1"] |= {"moist_unit_weight": 0}
    exact = tension_per_pressure("axisymmetric")
    assert history(problem)[TENSION][-1] == pytest.approx(exact, rel=0.02)


def test_it_is_laid_with_the_lift_that_covers_it():
    rows = history(bank(z=1, r=[0, 4]))
    assert end_of("first", rows, TENSION) == 0 < end_of("second", rows, TENSION)


def test_it_goes_with_the_last_ground_that_it_touches():
    stages = [{"place": ["first"], "duration": 0}, {"remove": ["first"], "duration": 0}]
    rows = history(bank(*stages, z=0.4, r=[0, 5], **SLIPS))
    assert rows[TENSION].max() > 0.01
    assert rows[TENSION][-1] == 0
    assert abs(rows["top.settlement_m"][-1]) < 1e-4 * rows["top.settlement_m"].max()


def test_a_section_gives_the_tension_of_the_grid():
    grid = bank() | {"mesh": {"radius": 12, "coarseness": 3}}
    section = grid | {"mesh": {"r": [0, 12], "coarseness": 3}}
    assert history(section)[TENSION][-1] == pytest.approx(history(grid)[TENSION][-1], rel=0.03)


def test_a_sloping_sheet_is_meshed():
    r, found = last_profiles(
        bank(z=[[0, -1], [6, -0.2]]) | {"mesh": {"radius": 12, "coarseness": 4}}
    )
    assert 0 < r.min() < 1 < 5 < r.max() < 6
    assert found["tension_kN_per_m"].max() > 1


def test_a_resumed_run_goes_on_with_its_tension(tmp_path):
    stages = [{"place": [name], "duration": DAY} for name in ("first", "second")]
    whole = bank(*stages, **SLIPS) | {"output": {"report": False}}
    clayfem.run(whole | {"stage": stages[:1]}, output=tmp_path)
    resumed, unbroken = clayfem.run(whole, output=tmp_path, resume=True), clayfem.run(whole)
    assert resumed.history[TENSION] == pytest.approx(unbroken.history[TENSION], rel=1e-9)
    assert record_of(resumed).structures == record_of(unbroken).structures


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (bank(z=5), "geotextile.sheet: it touches no ground"),
        (bank(r=[20, 30]), "geotextile.sheet: it touches no ground"),
        (bank(r=[3, 3]), "geotextile.sheet.r: it has no length"),
        (bank(stiffness="2000 kPa"), "not a force per metre"),
        (bank(*[{"place": ["sheet"], "duration": 0}] * 2), "Lay a geotextile once"),
        (bank({"place": ["sheet"], "duration": 0}, z=1.5), "no ground yet"),
        (bank(name="first"), "has this name"),
    ],
)
def test_refusals(problem, words):
    assert words in refusal(problem)


def test_warnings():
    assert "2 m of it touches no ground" in prepare_case(bank(z=1)).warnings[0]
    assert "changed places" in prepare_case(bank(stiffness=200, strength=2000)).warnings[0]


def test_in_large_strain_the_tension_turns_with_the_sheet():
    discretization = prepare_case(bank() | {"strain": "large"}).discretization
    (sheet,) = discretization.structures.members
    direction = np.array([math.cos(0.7), math.sin(0.7)])
    change = (1.05 * sheet.points[..., :1] * direction - sheet.points).reshape(-1, 6)
    motion = Motion(
        0 * change, change, discretization.initial.stress, discretization.problem.is_fill
    )
    forces = sheet.respond(np.zeros((len(change), sheet.variable_count)), motion).forces
    assert forces[-1, 2:4] == pytest.approx(2000 * math.log(1.05) * direction)
