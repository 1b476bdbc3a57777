"""Wide loads, against closed forms. Fox and Pu's benchmark is among the verification cases."""

import numpy as np
import pytest

import clayfem
from sites import CLAY, CV, DAY, ELASTIC, MODULUS, SAND, footing, history, site

SOFT = ELASTIC | {"young": 200, "poisson": 0.0}
FILL = SAND | {"moist_unit_weight": 18, "young": 1e6}


def column(soil, *stages, **tables):
    return site(soil, *stages, divisions=[1, 8], strain="large", **tables)


def lift(name="lift", thickness=3.0, **keys):
    return {"name": name, "material": "fill", "thickness": thickness, **keys}


def filled(*stages, fill, **tables):
    return column(SOFT, *stages, fill=fill, material={"clay": SOFT, "fill": FILL}, **tables)


@pytest.mark.parametrize("geometry", ["plane-strain", "axisymmetric"])
def test_a_wide_fill_is_buoyed_up_as_it_sinks(geometry):
    results = clayfem.run(
        filled({"place": ["lift"], "drained": True}, fill=[lift()], geometry=geometry)
    )
    # s = (q - (moist - saturated + water) s) H / M
    settlement = 3 * 18 / (200 / 4 + 18 - 20 + 9.81)
    assert results.history["top.settlement_m"][-1] == pytest.approx(settlement, rel=5e-4)
    assert results.history["top.pore_pressure_kPa"][-1] == pytest.approx(
        9.81 * settlement, rel=5e-4
    )
    assert results.history["top.excess_pore_pressure_kPa"][-1] == 0
    area = np.pi if geometry == "axisymmetric" else 1.0
    assert results.summary["fills"]["lift"] == pytest.approx(
        {"thickness_m": 3, "volume_m3": 3 * area}
    )


def test_a_crust_that_sinks_under_the_table_is_buoyed_up():
    layers = [
        {"name": "crust", "material": "fill", "thickness": 2.0},
        {"name": "clay", "material": "clay", "thickness": 4.0},
    ]
    found = history(
        filled({"loads": {"wide": 60}, "drained": True}, fill=[], layer=layers, water={"table": -2})
    )
    assert found["top.settlement_m"][-1] == pytest.approx(60 / (50 + 7.81), rel=5e-4)


@pytest.mark.parametrize("stage", [{"drained": True}, {"ramp": DAY, "duration": 1e10}])
def test_a_lift_is_topped_up_to_its_level(stage):
    fill = [lift("first", 1.0), lift("second", 2.0, to_level=True)]
    results = clayfem.run(
        filled(
            {"place": ["first"], "drained": True},
            {"place": ["second"], **stage},
            fill=fill,
            geometry="plane-strain",
            probe=[{"name": "top", "at": [0, 0]}, {"name": "crest", "at": [0, 3]}],
        )
    )
    # 3 m stand above the water, and s below it.
    settlement = 3 * 18 / (50 - (20 - 9.81))
    assert results.history["top.settlement_m"][-1] == pytest.approx(settlement, rel=2e-3)
    assert results.history["crest.settlement_m"][-1] == pytest.approx(0, abs=2e-3)
    expected = dict.fromkeys(("thickness_m", "volume_m3"), 2 + settlement)
    assert results.summary["fills"]["second"] == pytest.approx(expected, rel=1e-3)


def test_topping_up_needs_large_strain():
    problem = filled({"place": ["lift"], "drained": True}, fill=[lift(to_level=True)])
    with pytest.raises(clayfem.InputError, match=r'fill\.lift\.to_level.*strain = "large"'):
        clayfem.run(problem | {"strain": "small"})


def test_elastic_ground_comes_back_when_sunken_fill_is_dug_away():
    stages = [
        {"place": ["first"], "drained": True},
        {"place": ["second"], "drained": True},
        {"remove": ["second"], "drained": True, "name": "less"},
        {"remove": ["first"], "drained": True},
    ]
    found = history(filled(*stages, fill=[lift("first", 2.0), lift("second", 2.0)]))
    less = found["top.settlement_m"][found["stage"] == "less"][-1]
    assert less == pytest.approx(2 * 18 / 57.81, rel=5e-4)
    assert found["top.settlement_m"][-1] == pytest.approx(0, abs=1e-5)


def test_a_lowered_table_acts_where_the_ground_has_come_to():
    """The top metre ends above the table, less what has sunk back under it."""
    layers = [
        {"name": "crust", "material": "fill", "thickness": 2.0},
        {"name": "clay", "material": "clay", "thickness": 4.0},
    ]
    stage = {"heads": {"table": -1}, "drained": True}
    found = history(filled(stage, fill=[], layer=layers, probe=[{"name": "top", "at": [0, -2]}]))
    settlement = 7.81 / (50 + 7.81)
    assert found["top.settlement_m"][-1] == pytest.approx(settlement, rel=1e-3)
    assert found["top.pore_pressure_kPa"][-1] == pytest.approx(9.81 * (1 + settlement), rel=1e-3)


def test_a_drain_field_keeps_to_its_ground_and_its_vacuum_is_a_load():
    field = {"name": "drains", "depth": 4, "spacing": 1, "pattern": "square", "diameter": 0.05}
    stage = {"drains": {"drains": -60, "blanket": -60}, "ramp": 0, "duration": 1e9}
    found = history(column(SOFT, stage, drain_field=[field]))
    assert found["top.settlement_m"][-1] == pytest.approx(4 * 60 / 200, rel=1e-3)


def test_cv_holds_in_clay_that_has_been_squeezed():
    """A small step after a large one follows Terzaghi, over the thickness that is left."""
    clay = {key: CLAY[key] for key in CLAY if key != "permeability"} | {
        "cv": CV,
        "unit_weight": 9.81,
    }
    left = 4 * (1 - 0.2 / 2.5 * np.log(500 / 10))
    stages = [
        {"loads": {"wide": 490}, "drained": True},
        {"loads": {"wide": 495}, "ramp": 0, "duration": 0.197 * left**2 / CV},
    ]
    found = history(column(clay, *stages, initial={"surcharge": 10}), **{"solver.tolerance": 1e-5})
    gained = found["top.settlement_m"][-1] - (4 - left)
    assert gained / (4 * 0.2 / 2.5 * np.log(505 / 500)) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("geometry", ["plane-strain", "axisymmetric"])
def test_under_a_small_load_large_strain_is_small_strain_under_a_plate(geometry):
    stage = {"loads": {"footing": 1.0}, "ramp": 0, "duration": 1e7}
    stiff = ELASTIC | {"young": 3e4, "permeability": 1e-9}
    problem = footing(stiff, stage, kind="rigid", geometry=geometry)
    small, large = (history(problem, strain=strain) for strain in ("small", "large"))
    for name in ("footing.settlement_m", "base.excess_pore_pressure_kPa"):
        found = np.interp(small["time_s"][-8:], large["time_s"], large[name])
        assert found == pytest.approx(small[name][-8:], abs=0.005 * np.abs(small[name]).max())


def test_ground_that_is_pressed_to_nothing_stops_the_run_and_keeps_its_results():
    stage = {"loads": {"wide": 1.5 * MODULUS}, "ramp": DAY, "duration": DAY, "drained": True}
    layers = [
        {"name": "clay", "material": "clay", "thickness": 1.0},
        {"name": "sand", "material": "sand", "thickness": 3.0},
    ]
    with pytest.raises(
        clayfem.AnalysisStoppedError, match='"clay" would turn inside out near r'
    ) as stop:
        clayfem.run(column(ELASTIC, stage, layer=layers))
    results = stop.value.results
    assert results.summary["stop"]["kind"] == "inverted element"
    assert -1 < results.summary["stop"]["z_m"] < 0
    assert 0 < results.history["wide.pressure_kPa"][-1] < MODULUS


def test_a_lift_that_cannot_be_thin_enough_for_its_level_says_so():
    stages = [
        {"loads": {"wide": -40}, "drained": True},
        {"place": ["lift"], "drained": True},
    ]
    problem = filled(*stages, fill=[lift(thickness=0.5, to_level=True)], initial={"surcharge": 50})
    summary = clayfem.run(problem).summary
    assert summary["fills"]["lift"]["thickness_m"] == pytest.approx(0.1)
    assert any("above its level near r" in one for one in summary["warnings"])


def test_fill_that_sinks_as_fast_as_it_is_added_stops_the_run():
    problem = filled({"place": ["lift"], "drained": True}, fill=[lift(to_level=True)])
    with pytest.raises(clayfem.AnalysisStoppedError):
        clayfem.run(problem, overrides={"material.clay.young": 85})
