"""Where water can leave the ground, and at what pressure."""

import numpy as np
import pytest

import clayfem
from clayfem.inputs.build.case import read_case
from sites import CV, DAY, ELASTIC, MODULUS, history, refusal, site, terzaghi_degree

LOADED = {"name": "load", "duration": 0, "loads": {"wide": 50}}
FIELD = {"name": "wicks", "spacing": 1.5, "pattern": "square", "diameter": 0.06, "depth": 4}
SEAM = {"name": "seam", "z": [-2.5, -1.5], "material": "sand"}
AS_CLAY = {key: value for key, value in ELASTIC.items() if key != "permeability"}
FINAL = 50 * 4 / MODULUS


def with_sand(*stages, **tables):
    """The sand is as stiff as the clay."""
    problem = site(ELASTIC, *stages, **tables)
    problem["material"]["sand"] = AS_CLAY | {"free_draining": True}
    problem["probe"].append({"name": "sand", "at": [problem["mesh"]["radius"] / 2, -2]})
    return problem


def warnings_of(problem):
    return clayfem.run(problem).summary["warnings"]


def test_an_enclosed_lens_takes_the_load_and_drains_through_the_clay():
    lens = SEAM | {"r": [0, 0.9], "z": [-2.01, -1.99]}
    stages = LOADED, {"duration": 0.3 * 4**2 / CV}
    results = clayfem.run(with_sand(*stages, zone=[lens], mesh={"radius": 1, "coarseness": 2}))
    rows = results.history
    assert rows["sand.excess_pore_pressure_kPa"][1] == pytest.approx(50)
    assert rows["top.settlement_m"][-1] == pytest.approx(FINAL * terzaghi_degree(0.3), rel=0.01)
    assert results.summary["water_balance"] < 1e-6


def test_a_seam_that_reaches_the_far_side_drains():
    rows = history(with_sand(LOADED, zone=[SEAM], divisions=[2, 8]))
    assert not rows["sand.excess_pore_pressure_kPa"].any()


def test_digging_opens_a_lens_and_clay_fill_closes_one():
    zones = [SEAM | {"r": [0, 0.5]}, {"name": "cover", "z": [-1.5, 0]}]
    stages = {"drained": True, "loads": {"wide": 0}}, {"duration": 0, "remove": "cover"}
    rows = history(with_sand(*stages, zone=zones, divisions=[2, 8]), **{"probe.sand.at": [0, -2]})
    assert rows["sand.excess_pore_pressure_kPa"][-1] == 0
    assert rows["base.excess_pore_pressure_kPa"][-1] < -5

    pocket = SEAM | {"r": [0, 0.5], "z": [-2.5, 0]}
    lift = {"name": "cap", "material": "clay", "thickness": 1}
    tables = {"zone": [pocket], "fill": [lift], "drain": [], "load": [], "divisions": [2, 8]}
    rows = history(with_sand({"duration": 0, "place": "cap"}, **tables))
    assert rows["sand.excess_pore_pressure_kPa"][-1] == pytest.approx(17.81, rel=0.02)


@pytest.mark.parametrize("timing", [{"drained": True}, {"duration": 1e10, "ramp": DAY}])
@pytest.mark.parametrize("well", [{}, {"discharge_capacity": "5 m3/year"}])
def test_a_vacuum_passes_through_a_seam(timing, well):
    stage = timing | {"drains": {"wicks": -60, "blanket": -60}}
    results = clayfem.run(with_sand(stage, zone=[SEAM], drain_field=[FIELD | well], load=[]))
    assert results.history["sand.excess_pore_pressure_kPa"][-1] == pytest.approx(-60, rel=1e-3)
    assert results.history["top.settlement_m"][-1] == pytest.approx(60 * 4 / MODULUS, rel=1e-3)
    assert not results.summary["warnings"]


def test_a_seam_feeds_a_well_as_very_permeable_ground_does():
    stage = {"duration": 3 * DAY, "ramp": DAY, "drains": {"well": -60}}
    problem = with_sand(
        stage,
        zone=[SEAM],
        mesh={"radius": 1, "inner_radius": 0.05, "divisions": [5, 8]},
        drain=[{"name": "well", "on": "inner", "discharge_capacity": "2 m3/year"}],
        probe=[],
    )
    free = history(problem)["sand.excess_pore_pressure_kPa"][-1]
    problem["material"]["sand"] = AS_CLAY | {"permeability": 1e-2}
    assert -50 < free < -5
    assert free == pytest.approx(history(problem)["sand.excess_pore_pressure_kPa"][-1], rel=5e-3)


@pytest.mark.parametrize("order", [1, -1])
def test_the_lowest_pressure_holds_where_drains_overlap(order):
    drains = [{"name": "pump", "on": "top", "r": [0, 2]}, {"name": "blanket", "on": "top"}]
    stage = {"drained": True, "drains": {"pump": -60}}
    problem = site(ELASTIC, stage, radius=4.0, divisions=[4, 4], drain=drains[::order], load=[])
    results = clayfem.run(problem)
    assert results.history["top.excess_pore_pressure_kPa"][-1] == pytest.approx(-60)
    (warning,) = results.summary["warnings"]
    assert '"pump" (-60 kPa) and "blanket" (0 kPa) overlap' in warning
    drains[1]["r"] = [2, 4]
    assert not read_case(problem).warnings


def test_a_vacuum_that_cannot_act_as_drawn_is_named():
    stage = {"drained": True, "drains": {"wicks": -60}, "loads": {"wide": 0}}
    problem = with_sand(stage, zone=[SEAM], drain_field=[FIELD | {"r": [0, 0.5]}])
    assert "spreads through all of the free-draining" in read_case(problem).warnings[0]
    lift = {"name": "mat", "material": "sand", "thickness": 1}
    drain = {"on": "mat", "pressure": -60}
    problem = site(ELASTIC, {"drained": True, "place": "mat"}, fill=[lift], drain=[drain], load=[])
    assert "its pressure acts on nothing" in read_case(problem).warnings[0]
    drains = [{"on": "side", "z": [-2, -1.5], "pressure": -60}, {"on": "side", "z": [-3, -2.5]}]
    assert "hold different pressures" in refusal(with_sand(LOADED, zone=[SEAM], drain=drains))


def test_dry_fill_that_is_buried_with_no_way_out_is_named():
    lifts = [
        {"name": "core", "material": "sand", "top": [[0, 1], [2, 1], [3, 0]]},
        {"name": "cap", "material": "clay", "top": [[0, 2], [3, 2], [5, 0]]},
    ]
    stage = {"drained": True, "place": ["core", "cap"]}
    problem = site(ELASTIC, stage, fill=lifts, load=[], mesh={"radius": 8, "coarseness": 5})
    assert not read_case(problem).warnings
    (warning,) = read_case(problem | {"drain": [{"on": "bottom"}]}).warnings
    assert "is buried with no way out" in warning


def test_stressed_ground_with_no_way_to_drain_is_named():
    cut = {"zone": [{"name": "cut", "z": [-1, 0]}], "load": [], "water": {"table": -1.5}}
    stages = {"duration": 0, "remove": "cut"}, {"name": "wait", "duration": 1e9}, {"duration": 1}
    problem = site(ELASTIC, *stages, probe=[], **cut)
    (warning,) = warnings_of(problem)
    assert "stage.wait" in warning
    assert "no way to drain, so it keeps an excess pore pressure of -17.8 kPa" in warning
    assert not warnings_of(problem | {"drain": [{"on": "cut"}]})
    assert not warnings_of(site(ELASTIC, LOADED, drain=[]))
    assert not warnings_of(site(ELASTIC, {"duration": DAY}, drain=[], load=[]))


@pytest.mark.parametrize("target", [1, -1])
def test_a_stage_waits_for_suction(target):
    stages = [
        {"drained": True, "loads": {"wide": 30}},
        {"loads": {"wide": 0}, "until": {"excess_pore_pressure": target}},
    ]
    rows = history(site(ELASTIC, *stages, solver={"tolerance": 1e-4}))
    assert rows["base.excess_pore_pressure_kPa"][-1] == pytest.approx(-1, rel=1e-4)
    factor = 4 / np.pi**2 * np.log(4 * 30 / np.pi)  # the first term of Terzaghi's series
    assert rows["time_s"][-1] == pytest.approx(factor * 4**2 / CV, rel=0.01)


@pytest.mark.parametrize(
    ("divisions", "factor", "is_coarse"),
    [([1, 10], 1e-4, True), ([1, 10], 0.1, False), (None, 1e-3, False)],
)
def test_a_mesh_too_coarse_for_an_early_time_is_named(divisions, factor, is_coarse):
    time = factor * 4**2 / CV
    problem = site(ELASTIC, LOADED, {"duration": 4**2 / CV}, divisions=divisions)
    results = clayfem.run(problem, overrides={"output.times": [time]})
    (found,) = results.history["top.settlement_m"][results.history["time_s"] == time]
    assert (found > 1.1 * FINAL * terzaghi_degree(factor)) == is_coarse
    assert sum("too coarse" in text for text in results.summary["warnings"]) == is_coarse


def test_a_slight_early_settlement_that_was_asked_for_is_doubted_too():
    time = 1e-6 * 4**2 / CV
    problem = site(ELASTIC, LOADED, {"duration": 4**2 / CV})
    results = clayfem.run(problem, overrides={"output.times": [f"{time} s"]})
    (found,) = results.history["top.settlement_m"][np.isclose(results.history["time_s"], time)]
    assert 2 * FINAL * np.sqrt(4e-6 / np.pi) < found < 0.01 * FINAL
    (warning,) = results.summary["warnings"]
    assert "too coarse" in warning


@pytest.mark.parametrize("order", [1, -1])
def test_the_lowest_pressure_holds_where_fields_overlap(order):
    fields = [FIELD, FIELD | {"name": "pumped", "spacing": 2.0}][::order]
    stage = {"duration": 1e10, "ramp": DAY, "drains": {"pumped": -60}}
    results = clayfem.run(site(ELASTIC, stage, drain_field=fields, drain=[], load=[]))
    assert results.history["top.settlement_m"][-1] == pytest.approx(60 * 4 / MODULUS, rel=1e-3)
    (warning,) = results.summary["warnings"]
    assert '"pumped" (-60 kPa) and "wicks" (0 kPa) overlap' in warning


def test_fields_that_only_meet_keep_their_own_pressures():
    fields = [FIELD | {"r": [0, 10]}, FIELD | {"name": "pumped", "r": [10, 20], "pressure": -60}]
    tables = {"drain_field": fields, "drain": [], "load": [], "divisions": [20, 1]}
    problem = site(ELASTIC, {"drained": True}, radius=20.0, **tables)
    problem["probe"].append({"name": "far", "at": [20, -2]})
    results = clayfem.run(problem)
    assert results.history["base.excess_pore_pressure_kPa"][-1] == pytest.approx(0, abs=0.1)
    assert results.history["far.excess_pore_pressure_kPa"][-1] == pytest.approx(-60, abs=0.1)
    assert not any("overlap" in text for text in results.summary["warnings"])


def test_a_field_that_is_left_out_of_the_vacuum_over_it_is_named():
    def warnings(drains, **field):
        blanket = {"name": "blanket", "on": "top", "r": [0, 0.5]}
        tables = {"drain": [blanket], "drain_field": [FIELD | field], "load": []}
        return read_case(site(ELASTIC, {"drained": True, "drains": drains}, **tables)).warnings

    (warning,) = warnings({"blanket": -60})
    assert 'give "wicks" the same pressure' in warning
    assert not warnings({"blanket": -60, "wicks": -60})
    assert not warnings({"blanket": -60, "wicks": "closed"})
    assert not warnings({"blanket": -60}, r=[0.5, 1])


def test_round_off_as_a_vacuum_begins_is_no_lack_of_balance():
    stage = {"duration": 1e9, "ramp": DAY, "drains": {"wicks": -60}}
    soil = ELASTIC | {"permeability": 1e-9}
    assert not warnings_of(site(soil, stage, drain_field=[FIELD], drain=[], load=[]))


def test_a_flooded_pit_is_named_once_however_many_layers_it_crosses():
    zones = [SEAM, {"name": "pit", "z": [-3, 0], "r": [0, 0.5]}]
    problem = site(ELASTIC, {"drained": True, "remove": "pit"}, zone=zones, load=[], probe=[])
    assert sum("fill with water" in text for text in read_case(problem).warnings) == 1
