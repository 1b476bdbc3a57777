"""The model footing test, the tank, and plates."""

import numpy as np
import pytest

import clayfem
from clayfem.inputs.build.case import read_case
from sites import CLAY, CV, DAY, ELASTIC, MODULUS, footing, history, last_state, site
from support import ROOT, example

QUIET = {"output.fields": False}


@pytest.fixture(scope="module")
def variable():
    return clayfem.run(example("tamura-sekine"), overrides=QUIET)


def test_the_footing_test_agrees_with_an_independent_solver(variable):
    """To the 5 % that its figures are good for: at 1 s, 10 min and 24 h."""
    rows = np.isin(variable.history["time_s"], [1, 600, 86400])
    settlement = variable.history["plate.settlement_m"][rows]
    assert settlement == pytest.approx([0.60e-3, 0.79e-3, 1.22e-3], rel=0.05)
    pressure = variable.history["below.excess_pore_pressure_kPa"][rows]
    assert pressure == pytest.approx([9.7, 8.2, 0], rel=0.05, abs=0.01)
    assert variable.summary["warnings"] == []
    assert max(variable.summary["water_balance"], variable.summary["force_balance"]) < 1e-6


def test_the_example_is_the_case_that_the_independent_solver_ran():
    original, own = (
        read_case(source).discretization.problem
        for source in (
            ROOT / "benchmarks" / "cases" / "tamura-sekine.toml",
            example("tamura-sekine"),
        )
    )
    assert original.layers[0].soil == own.layers[0].soil
    assert original.stages[0].targets == own.stages[0].targets
    assert np.allclose(original.mesh.nodes, own.mesh.nodes)


def test_variable_kappa_cuts_the_initial_settlement(variable):
    changes = {"material.clay.variable_kappa": None, "stage.load and hold.duration": 1}
    constant = history(example("tamura-sekine"), **QUIET, **changes)["plate.settlement_m"][-1]
    at_one_second = variable.history["plate.settlement_m"][variable.history["time_s"] == 1]
    assert constant == pytest.approx(3.3e-3, rel=0.1)
    assert at_one_second < constant / 4


def test_a_finer_mesh_moves_the_settlement_by_under_five_percent(variable):
    finer = history(example("tamura-sekine"), **QUIET, **{"mesh.refine": 1})
    expected = variable.history["plate.settlement_m"][-1]
    assert finer["plate.settlement_m"][-1] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("model", ["sekiguchi-ohta", "s-clay1s"])
def test_the_tank_settles_smoothly_from_node_to_node(model):
    tank = example("tank")
    tank["material"]["clay"]["model"] = model
    discretization, state = last_state(tank)
    nodes = discretization.problem.mesh.nodes
    top = np.flatnonzero(nodes[:, 1] == 0)
    top = top[np.argsort(nodes[top, 0])]
    r, settlement = nodes[top, 0], -state.values[discretization.dofs.of_node[top, 1]]
    # Each mid-side node against the line between its corners, away from the load's edge.
    kinks = settlement[1:-1:2] - (settlement[:-2:2] + settlement[2::2]) / 2
    assert np.abs(kinks[np.abs(r[1:-1:2] - 10) > 1]).max() < 0.01 * settlement.max()


@pytest.mark.parametrize("soil", [ELASTIC, CLAY])
def test_with_no_load_nothing_moves(soil):
    _, state = last_state(footing(soil, {"duration": 0}, {"duration": DAY}, {"drained": True}))
    assert not state.values.any()


@pytest.mark.parametrize("first_step", [1e-9, 1e-3, 1.0, 1e3, 1e5])
@pytest.mark.parametrize("divisions", [None, [1, 10]])
def test_no_first_step_makes_the_pressure_overshoot(first_step, divisions):
    stage = {"duration": first_step, "ramp": 0, "loads": {"wide": 100}}
    for solver in ({}, {"times": [first_step]}):
        discretization, state = last_state(site(ELASTIC, stage, divisions=divisions, solver=solver))
        pressures = state.values[discretization.dofs.pressures]
        # The front has gone some 0.1 m at most, so the base still carries the whole load.
        assert pressures[discretization.mesh.nodes[: len(pressures), 1].argmin()] == pytest.approx(
            100, abs=0.1
        )
        assert pressures.max() < 101


@pytest.mark.parametrize("geometry", ["axisymmetric", "plane-strain"])
@pytest.mark.parametrize("rough", [False, True])
def test_a_plate_pushed_to_its_settlement_takes_its_load(geometry, rough):
    def run(target):
        stage = {"drained": True, "loads": {"footing": target}}
        return history(footing(ELASTIC, stage, kind="rigid", rough=rough, geometry=geometry))

    settlement = run(30)["footing.settlement_m"][-1]
    assert run({"settlement": settlement})["footing.pressure_kPa"][-1] == pytest.approx(30)


def test_a_rigid_disc_on_deep_ground_settles_as_boussinesq_found():
    problem = footing(ELASTIC, {"drained": True, "loads": {"footing": 30}}, kind="rigid")
    deep = {"mesh.divisions": None, "mesh.radius": 600, "layer.clay.thickness": 600, "drain": []}
    expected = np.pi / 2 * 30 * 2 * (1 - 0.25**2) / 2000
    assert history(problem, **deep)["footing.settlement_m"][-1] == pytest.approx(expected, rel=0.01)


def test_a_drained_stage_ends_where_a_long_wait_does():
    load = {"duration": 0, "loads": {"wide": 50}}
    for last in ({"drained": True}, {"duration": 10 * 16 / CV}):
        settlement = history(site(ELASTIC, load, last))["top.settlement_m"][-1]
        assert settlement == pytest.approx(50 * 4 / MODULUS, rel=1e-4)


def test_steady_seepage_holds_through_very_long_steps():
    drains = [{"on": "top"}, {"on": "bottom", "pressure": 20}]
    rows = history(site(ELASTIC | {"permeability": 1e-2}, {"duration": 3e11}, drain=drains))
    assert rows["top.settlement_m"][-1] == pytest.approx(-10 * 4 / MODULUS)


@pytest.mark.parametrize("permeability", [1e-7, 1e-3])
def test_ground_creeps_under_its_own_weight(permeability):
    soil = CLAY | {"permeability": permeability, "creep": {"alpha": 0.003, "rate": 1e-11}}
    results = clayfem.run(site(soil, {"duration": 3e9}, initial={"surcharge": 50}))
    expected = 4 * 0.003 * np.log(1 + 1e-11 * 3e9 / 0.003)
    assert results.history["top.settlement_m"][-1] == pytest.approx(expected, rel=0.01)
    assert not [text for text in results.summary["warnings"] if "balance" in text]
