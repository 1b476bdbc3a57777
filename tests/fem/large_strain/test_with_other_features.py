"""Large strain beside each of the other features, against closed forms."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import clayfem
from clayfem.runs import recording
from sites import CLAY, CV, DAY, ELASTIC, SAND, end_of, history, site

SOFT = ELASTIC | {"young": 200, "poisson": 0.0}  # 4 m of it settle 1 m under 50 kPa
FILL = SAND | {"moist_unit_weight": 18, "young": 1e6}
LIFT = {"name": "lift", "material": "fill", "thickness": 3.0}
PLACED = {"place": ["lift"], "drained": True}
SUNK, TOPPED_UP = 3 * 18 / (50 + 7.81), 3 * 18 / (50 - 10.19)


def column(soil, *stages, **tables):
    usual = {"divisions": [1, 4], "strain": "large", "material": {"clay": soil, "fill": FILL}}
    return site(soil, *stages, **usual | ({"load": []} if "fill" in tables else {}) | tables)


def bank(*stages, soil=SOFT | {"poisson": 0.3}, **lift):
    """On a sloping bed, drawn by lines."""
    top = [[-9, 0.2], [-4, 2], [4, 2], [9, -0.2]]
    return column(
        soil,
        *stages,
        geometry="plane-strain",
        mesh={"r": [-18, 18], "surface": [[-18, 0.4], [18, -0.4]], "coarseness": 5},
        layer=[{"name": "clay", "material": "clay", "bottom": [[-18, -4], [18, -5]]}],
        water={"table": -0.5},
        material={"clay": soil, "fill": FILL | {"young": 5e3}},
        fill=[{"name": "lift", "material": "fill", "top": top, **lift}],
        probe=[{"name": "top", "at": [0, 0]}, {"name": "crest", "at": [0, 2]}],
        output={"report": False},
    )


def test_a_users_law_needs_to_know_nothing_of_it():
    class Springs(clayfem.OwnLaw):
        name = "springs-for-large-strain"

        def respond(self, stress, state, strain, duration):
            stiffness = np.diag([200.0, 200.0, 200.0, 100.0])
            return stress + strain @ stiffness, stiffness, state

    soil = {"model": Springs.name, "unit_weight": 17.81, "permeability": 1e-8}
    results = clayfem.run(column(soil, PLACED, fill=[LIFT]), overrides={"layer.clay.k0": 0.5})
    assert results.history["top.settlement_m"][-1] == pytest.approx(SUNK, rel=1e-3)
    assert results.summary["hand_check"]["settlement_m"] == pytest.approx(SUNK, rel=5e-3)


def test_creep_takes_the_same_void_ratio_in_each_tenfold_of_time():
    clay = CLAY | {"model": "s-clay1s", "unit_weight": 9.81, "permeability": 1e-4, "Calpha": 0.02}
    stages = [
        {"name": "first", "loads": {"wide": 300}, "ramp": DAY, "end": 1e3 * DAY},
        {"end": 1e4 * DAY},
    ]
    found = history(column(clay, *stages, initial={"surcharge": 10}, solver={"tolerance": 3e-3}))
    first = end_of("first", found, "top.settlement_m")
    assert first > 1
    assert found["top.settlement_m"][-1] - first == pytest.approx(4 * 0.02 / 2.5, rel=0.02)


def test_band_drains_work_at_hansbos_rate_in_clay_that_has_been_squeezed():
    clay = CLAY | {"permeability": None, "cv": CV, "unit_weight": 9.81}
    field = {"name": "wicks", "depth": 4, "spacing": 1, "pattern": "square", "diameter": 0.05}
    radius = 1 / math.sqrt(math.pi)
    half_time = math.log(2) * radius**2 * (math.log(radius / 0.025) - 0.75) / (2 * CV)
    stages = [
        {"name": "first", "loads": {"wide": 490}, "drained": True},
        {"loads": {"wide": 495}, "ramp": 0, "duration": half_time},
    ]
    problem = column(clay, *stages, initial={"surcharge": 10}, drain=[], drain_field=[field])
    found = history(problem, **{"solver.tolerance": 1e-5})
    assert found["base.excess_pore_pressure_kPa"][-1] == pytest.approx(2.5, rel=0.02)


def test_digging_takes_away_the_weight_that_sunken_ground_has_left():
    layers = [
        {"name": "crust", "material": "fill", "thickness": 2.0},
        {"name": "clay", "material": "clay", "thickness": 4.0},
    ]
    stages = [PLACED, {"remove": ["lift", "crust"], "drained": True}]
    probe = [{"name": "top", "at": [0, -2.0001]}]
    problem = column(SOFT, *stages, fill=[LIFT], layer=layers, water={"table": -2}, probe=probe)
    found = history(problem | {"drain": [{"on": "bottom"}]})
    # The clay swells out of the water. A depth d of it, as drawn, is then no longer buoyed up.
    d = brentq(lambda d: (4 - d) * (36 - 9.81 * d) / 200 - d, 0, 1)
    heave = (4 * 36 - 9.81 * d * (4 - d / 2)) / 200
    assert -found["top.settlement_m"][-1] == pytest.approx(heave, rel=5e-3)


@pytest.mark.parametrize(("to_level", "expected"), [(False, SUNK), (True, TOPPED_UP)])
def test_the_hand_check_allows_for_sinking_and_topping_up(to_level, expected):
    problem = column(SOFT, PLACED, fill=[LIFT | {"to_level": to_level}])
    summary = clayfem.run(problem).summary
    assert summary["hand_check"]["settlement_m"] == pytest.approx(expected, rel=2e-3)
    assert not summary["warnings"]


def test_a_bank_by_lines_is_topped_up_by_the_volume_that_has_sunk(tmp_path):
    results = clayfem.run(bank(PLACED, to_level=True), tmp_path)
    field, fill = results.field(), results.summary["fills"]["lift"]
    moved = field.warp_by_vector("displacement").threshold((2, 2), scalars="layer")
    assert moved.bounds[3] == pytest.approx(2, abs=0.01)
    assert results.history["crest.settlement_m"][-1] == pytest.approx(0, abs=0.005)
    settlement = results.history["top.settlement_m"][-1]
    assert settlement > 0.5
    assert fill["thickness_m"] == pytest.approx(2 + settlement, rel=0.03)
    # The fill has been squeezed a little since it was laid.
    assert fill["volume_m3"] == pytest.approx(moved.compute_cell_sizes()["Area"].sum(), rel=0.02)
    assert max(results.summary["force_balance"], results.summary["water_balance"]) < 1e-6

    chart = clayfem.figures(results)["deformed-section"].axes[0]
    assert np.nanmin(chart.collections[1].get_paths()[0].vertices[:, 1]) == pytest.approx(
        -settlement, abs=0.05
    )
    page = clayfem.report(results).read_text("utf-8")
    assert "Deformed section" in page
    assert "Fill as placed" in page


def test_sloping_ground_stays_at_rest():
    problem = bank({"name": "wait", "duration": 1e9}, PLACED)
    assert end_of("wait", history(problem), "top.settlement_m") == pytest.approx(0, abs=1e-6)


def test_a_run_that_is_cut_short_while_topping_up_resumes_to_the_same_answer(tmp_path, monkeypatch):
    lifts = [LIFT | {"name": "first", "thickness": 1.0}, LIFT | {"to_level": True}]
    stages = [{"place": [one["name"]], "ramp": DAY, "duration": 100 * DAY} for one in lifts]
    problem = column(SOFT, *stages, fill=lifts, solver={"tolerance": 5e-3})
    whole, keep = clayfem.run(problem), recording.Recording._keep

    def interrupted(self, state):
        keep(self, state)
        if state.time > 110 * DAY:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(recording.Recording, "_keep", interrupted)
        with pytest.raises(KeyboardInterrupt):
            clayfem.run(problem, tmp_path)
    with pytest.raises(clayfem.InputError, match="to_level"):
        clayfem.run(problem, tmp_path, resume=True, overrides={"fill.lift.to_level": False})
    resumed = clayfem.run(problem, tmp_path, resume=True)
    assert resumed.history["top.settlement_m"] == pytest.approx(whole.history["top.settlement_m"])
    assert resumed.summary["fills"]["lift"] == pytest.approx(whole.summary["fills"]["lift"])


def test_a_fit_finds_the_modulus_behind_a_buoyed_settlement(tmp_path):
    rows = [f"{day},{SUNK}" for day in (10, 20, 30, 40)]
    (tmp_path / "a.csv").write_text("\n".join(["day,top (m)", *rows]), "utf-8")
    gauge = {"file": str(tmp_path / "a.csv"), "column": "top", "probe": "top", "accuracy": "1 mm"}
    stage = {"place": ["lift"], "duration": 40 * DAY, "ramp": 0, "drained": True}
    problem = column(
        SOFT | {"young": 250},
        stage,
        fill=[LIFT],
        solver={"times": [10 * DAY, 40 * DAY]},
        measured=[gauge | {"quantity": "settlement"}],
        fit={"parameters": {"material.clay.young": {"min": 100, "max": 1000}}},
    )
    found = clayfem.fit(problem, workers=1).summary["parameters"]["material.clay.young"]
    assert found["value"] == pytest.approx(200, rel=5e-3)


@pytest.mark.parametrize(("young", "words"), [(1500, None), (260, "buoyancy"), (100, "strains")])
def test_small_strain_names_the_key_when_it_matters(young, words):
    problem = column(SOFT | {"young": young}, PLACED, fill=[LIFT | {"thickness": 2}])
    warnings = clayfem.run(problem | {"strain": "small"}).summary["warnings"]
    assert [words in one and 'strain = "large"' in one for one in warnings] == [True] * bool(words)
