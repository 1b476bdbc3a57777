"""Forces, buried footings and rafts, against statics and closed forms. Every value is assumed."""

import math

import numpy as np
import pytest

import clayfem
from clayfem.inputs.examples import example_files
from clayfem.postprocess.results import record_of
from clayfem.runs.cases import prepare_case
from sites import DAY, ELASTIC, MODULUS, POISSON, end_of, history, refusal, site
from support import MESHES

PLANE, FIELDS = {"geometry": "plane-strain"}, {"output": {"fields": True, "report": False}}
RAFT = {"kind": "raft", "thickness": 0.2, "young": 3e7, "poisson": 0.2}
SETTLEMENT, MOMENT = "pad.settlement_m", "pad.moment_kNm_per_m"
WEIGHT = ELASTIC["unit_weight"]
# As wide as the load. Its side is free, since a raft cannot turn at a supported one.
COLUMN = {
    "radius": 2.0,
    "support": [{"on": "bottom", "fix": "z"}, {"on": "inner", "fix": "r"}],
    "material": {"clay": ELASTIC | {"poisson": 0.0}},
}


def pad(*targets, load=(), others=(), **tables):
    """A load of 2 m radius, with a drained stage for each target."""
    stages = [{"drained": True, "loads": {"pad": target}} for target in targets]
    loads = [{"name": "pad", "on": "top", "r": [0, 2], **dict(load)}, *others]
    usual = {"radius": 8.0, "divisions": [8, 4], "load": loads, "probe": []}
    return site(ELASTIC, *stages, **usual | tables)


def warnings_of(problem):
    return " ".join(clayfem.run(problem).summary["warnings"])


@pytest.mark.parametrize("load", [{}, {"kind": "rigid"}, RAFT, {"depth": 1}])
@pytest.mark.parametrize(
    ("tables", "force", "area"), [({}, "0.6 MN", 3 * math.pi), (PLANE, "600 kN/m", 1.0)]
)
def test_a_force_is_spread_over_the_area_in_plan(load, tables, force, area):
    problem = prepare_case(pad({"force": force}, load=load | {"r": [1, 2]}, **tables)).problem
    assert problem.stages[0].targets["pad"].value == pytest.approx(600 / area)


def test_a_force_on_half_a_strip_is_pointed_out():
    assert "100 kN/m on 2 m is 50 kPa" in prepare_case(pad({"force": 100}, **PLANE)).warnings[0]
    assert not prepare_case(pad({"force": 100})).warnings


@pytest.mark.parametrize("table", [2.0, 0.0, -0.5, -3.0])
@pytest.mark.parametrize("mesh", [{"radius": 8}, {"r": [0, 8]}])
def test_a_wide_buried_load_settles_by_its_net_pressure(table, mesh):
    tables = {"water": {"table": table}, "initial": {"surcharge": 7}}
    tables["mesh"] = mesh | {"divisions": [2, 4]}
    results = clayfem.run(pad(100, load={"depth": 1, "r": [0, 8]}, **tables))
    net = 100 - WEIGHT - 7
    assert results.history["pad.net_pressure_kPa"][[0, -1]] == pytest.approx([0, net])
    assert results.summary["foundations"]["pad"]["net_pressure_kPa"] == pytest.approx(net)
    assert results.history[SETTLEMENT][-1] == pytest.approx(3 * net / MODULUS)
    assert results.summary["hand_check"]["settlement_m"] == pytest.approx(3 * net / MODULUS)
    assert not results.summary["warnings"]


def test_a_footing_loses_its_uplift_as_the_table_falls():
    problem = pad(100, load={"depth": 1, "r": [0, 8]})
    problem["stage"].append({"drained": True, "heads": {"table": -1}})
    assert history(problem)[SETTLEMENT][-1] == pytest.approx(3 * (100 - WEIGHT + 9.81) / MODULUS)


def test_a_compensated_footing_hardly_moves():
    rows = history(pad(2 * WEIGHT, 4 * WEIGHT, load={"depth": 2, "kind": "rigid"}))
    assert abs(end_of("stage 1", rows, SETTLEMENT)) < 0.01 * rows[SETTLEMENT][-1]


@pytest.mark.parametrize("mesh", [{"radius": 8}, {"r": [0, 8]}])
def test_a_raft_cast_in_an_open_hole_bends_under_the_gross_pressure(mesh):
    problem = pad(2 * WEIGHT, load=RAFT | {"depth": 1}, mesh=mesh | {"divisions": [8, 4]})
    at_once = history(problem)[MOMENT][-1]
    problem["stage"].insert(0, {"name": "dig", "remove": ["Pad"], "drained": True})
    rows = history(problem)
    assert end_of("dig", rows, "pad.net_pressure_kPa") == pytest.approx(-WEIGHT)
    assert end_of("dig", rows, MOMENT) == 0 > end_of("dig", rows, SETTLEMENT)
    assert rows[MOMENT][-1] == pytest.approx(2 * at_once, rel=0.05)


def test_a_depth_is_a_pit_with_held_walls():
    dry, plate = {"water": {"table": -4}}, {"kind": "rigid", "rough": True}
    drawn = pad(100, load=plate | {"on": "pit", "r": None}, **dry)
    drawn["zone"], drawn["stage"][0]["remove"] = [{"name": "pit", "r": [0, 2], "z": [-1, 0]}], "pit"
    fixes = {"bottom": "rz", "side": "r", "pit side": "r"}
    drawn["support"] = [{"on": on, "fix": fix} for on, fix in fixes.items()]
    buried = history(pad(100, load=plate | {"depth": 1}, **dry))
    assert buried[SETTLEMENT][-1] == pytest.approx(history(drawn)[SETTLEMENT][-1])


@pytest.mark.parametrize("load", [{"kind": "rigid"}, RAFT, RAFT | {"rough": True}])
def test_a_whole_strip_is_twice_its_half(load):
    half = history(pad(100, load=load | {"depth": 1}, **PLANE))
    whole = history(
        pad(100, load=load | {"depth": 1, "r": [6, 10]}, radius=16.0, divisions=[16, 4], **PLANE)
    )
    for column in (key for key in half if key.startswith("pad.")):
        assert np.abs(whole[column][-1]) == pytest.approx(np.abs(half[column][-1]), rel=1e-4)


@pytest.mark.parametrize("mesh", [{"radius": 8}, {"r": [0, 8]}])
def test_the_differential_of_a_buried_raft_is_that_of_its_base(mesh):
    results = clayfem.run(pad(100, load=RAFT | {"depth": 1}, mesh=mesh | {"divisions": [8, 4]}))
    found = results.summary["answers"]["differential_settlement_m"]
    assert found == pytest.approx(results.history["pad.differential_m"][-1])


def test_a_buried_strip_moves_sideways_with_the_ground():
    beside = [{"name": "heap", "on": "top", "r": [0, 3]}]
    probes = [{"name": side, "at": [r, -0.5]} for side, r in (("left", 4), ("right", 5))]
    problem = pad(20, load={"depth": 1, "r": [4, 5]}, others=beside, probe=probes, **PLANE)
    problem["stage"].append({"duration": 0, "loads": {"heap": 50}})
    rows = history(problem)
    assert rows["left.u_r_m"][-1] == pytest.approx(rows["right.u_r_m"][-1])
    assert rows["left.u_r_m"][-1] > 1e-3


def test_the_moment_and_shear_under_a_wall_are_those_of_statics():
    """On a column of ground that does not spread, a stiff raft presses evenly."""
    wall = [{"name": "wall", "on": "top", "r": [0, 0.5]}]
    problem = pad(0, load=RAFT | {"thickness": 2}, others=wall, **COLUMN, **PLANE, **FIELDS)
    problem["stage"][0]["loads"]["wall"] = {"force": 100}
    problem["mesh"]["divisions"] = [40, 2]
    results = clayfem.run(problem)
    assert results.history[MOMENT][-1] == pytest.approx(100 * (1 - 0.25), rel=0.005)
    assert results.history["pad.shear_kN_per_m"][-1] == pytest.approx(-50 * 1.5, rel=0.015)
    contact = record_of(results).contacts["pad"].pressures
    assert contact[max(contact)] == pytest.approx([50] * 41, rel=0.005)


def test_a_ring_load_on_a_stiff_disc_gives_the_moment_of_plate_theory():
    """The even reaction q bends it as if it were simply supported: by (3 + nu) q a^2/16."""
    rim = [{"name": "rim", "on": "top", "r": [1.98, 2]}]
    problem = pad(0, load=RAFT | {"thickness": 2}, others=rim, **COLUMN)
    problem["stage"][0]["loads"]["rim"] = {"force": 10 * math.pi * 4}
    assert history(problem)[MOMENT][-1] == pytest.approx(-3.2 * 10 * 4 / 16, rel=0.015)


def test_moments_grow_as_the_clay_consolidates():
    problem = pad(load=RAFT | {"thickness": 1}, mesh={"radius": 60, "coarseness": 3})
    problem["layer"][0]["thickness"] = 60
    problem["stage"] = [{"duration": 0, "loads": {"pad": 100}}, {"drained": True}]
    rows = history(problem)
    # A stiff plate on a half-space settles by 1 - nu for the same shear modulus.
    for column, ratio in ((SETTLEMENT, 0.5 / (1 - POISSON)), (MOMENT, 1.0)):
        assert end_of("stage 1", rows, column) / rows[column][-1] == pytest.approx(ratio, rel=0.1)


def test_a_raft_is_laid_flat_on_ground_that_has_settled():
    problem = pad(50, load=RAFT, others=[{"name": "before", "on": "top", "r": [0, 3]}])
    alone = history(problem)
    problem["stage"].insert(0, {"name": "first", "drained": True, "loads": {"before": 80}})
    rows = history(problem)
    assert end_of("first", rows, MOMENT) == 0
    for column in (MOMENT, "pad.differential_m"):
        assert rows[column][-1] == pytest.approx(alone[column][-1], rel=1e-4)


def test_a_raft_too_stiff_for_the_arithmetic_is_rigid():
    stiff, stiffer = (history(pad(50, load=RAFT | {"young": one})) for one in (1e12, 1e20))
    rigid = history(pad(50, load={"kind": "rigid"}))
    assert stiffer[SETTLEMENT][-1] == pytest.approx(rigid[SETTLEMENT][-1], rel=1e-4)
    assert stiffer[MOMENT][-1] == pytest.approx(stiff[MOMENT][-1], rel=1e-3)
    assert 1e8 * stiffer["pad.differential_m"][-1] == pytest.approx(
        stiff["pad.differential_m"][-1], rel=1e-3
    )


def test_large_strain_agrees_with_small_under_a_light_net_load():
    problem = pad(WEIGHT + 2, load=RAFT | {"depth": 1}, water={"table": -4})
    small, large = history(problem), history(problem | {"strain": "large"})
    for column in (SETTLEMENT, MOMENT):
        assert large[column][-1] == pytest.approx(small[column][-1], rel=0.02)


@pytest.mark.parametrize("load", [{"kind": "rigid"}, RAFT, RAFT | {"depth": 1}])
def test_tension_under_a_plate_is_warned_of(load):
    assert "would lift off" in warnings_of(pad(-20, load=load))
    assert not warnings_of(pad(50, 0, load=load | {"depth": 0}))


def test_a_thin_raft_lifts_beside_a_column_unless_it_is_weighed_down():
    column = [{"name": "column", "on": "top", "r": [0, 0.25]}]
    for weight in (0, 10):
        problem = pad(weight, load=RAFT | {"thickness": 0.05}, others=column, divisions=[24, 6])
        problem["stage"][0]["loads"]["column"] = {"force": 100}
        assert ("would lift off" in warnings_of(problem)) == (weight == 0)


def test_the_hand_check_of_a_rigid_disc_is_a_quarter_pi_of_its_centre():
    problem = pad(50, load={"kind": "rigid"}, mesh={"radius": 900, "coarseness": 8})
    problem["layer"][0]["thickness"] = 400
    found = clayfem.run(problem).summary["hand_check"]
    assert found["rigid_plate_m"] / found["settlement_m"] == pytest.approx(math.pi / 4, rel=0.01)


def test_a_resumed_raft_goes_on_and_is_reported(tmp_path):
    stages = [{"duration": DAY, "loads": {"pad": one}} for one in (-20, {"force": 900})]
    whole = pad(load=RAFT | {"depth": 1}) | {"stage": stages, "output": {"report": False}}
    clayfem.run(whole | {"stage": stages[:1]}, output=tmp_path)
    resumed, unbroken = clayfem.run(whole, output=tmp_path, resume=True), clayfem.run(whole)
    assert resumed.history[MOMENT] == pytest.approx(unbroken.history[MOMENT], rel=1e-9)
    assert resumed.summary["warnings"] == unbroken.summary["warnings"] != []
    names = {"moment-pad", "hoop-moment-pad", "shear-pad", "contact-pad", "differential-linear"}
    assert names <= {*clayfem.figures(tmp_path)}


def test_the_pad_example_is_short():
    assert len(example_files("pad")["pad.toml"].splitlines()) < 35


SLOPE = {"mesh": {"r": [0, 8], "surface": [[0, 0], [8, -2]], "coarseness": 4}}
SECOND = {"name": "other", "r": [1, 3], "depth": 1}


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (pad({"force": "9 kN/m"}), "force per metre, not a force"),
        (pad({"force": 9, "pressure": 9}), "give one of"),
        (pad({"force": 9}, load={"on": "side", "r": None}, support=[{"on": "bottom", "fix": "z"}]),
         "loads.pad.force: a force is vertical"),
        (pad({"settlement": 0.1}, load=RAFT), "only a rigid plate"),
        (pad(9, load={"kind": "raft"}), "load.pad.thickness: missing"),
        (pad(9, load={"young": 3e7}), "only a raft has it"),
        (pad(9, load=RAFT, **SLOPE), "no steeper than 1 in 10"),
        (pad(9, load=RAFT, others=[{"name": "b", "on": "top", "kind": "rigid"}]), "touches the"),
        (pad(9, load={"depth": 4}), "load.pad.depth: it reaches the bottom"),
        (pad(9, load={"depth": -1}), "load.pad.depth"),
        (pad(9, load={"depth": 0.1}, **SLOPE), "would not all be underground"),
        (pad(9, load={"depth": 1, "on": "bottom"}), "counts from the top"),
        (pad(9, load={"depth": 1, "r": None}), "load.pad.r: missing"),
        (pad(9, load={"depth": 1, "r": [9, 10]}), "covers no ground"),
        (pad(9, load={"depth": 1}, others=[SECOND]), 'give on = "pad"'),
        (pad(9, others=[SECOND | {"name": "clay"}]), "load.clay.name"),
        (pad(9, load={"depth": 1}, mesh={"file": str(MESHES / "quad4-named-41.msh")}),
         "needs a generated mesh"),
    ],
)  # fmt: skip
def test_refusals(problem, words):
    assert words in refusal(problem)


def test_cautions():
    def caution(problem):
        return " ".join(prepare_case(problem).warnings)

    assert 'If you meant "30 GPa"' in caution(pad(9, load=RAFT | {"young": 30}))
    assert 'If you meant "600000 N"' in caution(pad({"force": 6e5}))
    tabled = {"stage": [{"loads": {"pad": {"table": [[DAY, 50], [9 * DAY, 50]]}}}]}
    assert "dug evenly" in caution(pad(load={"depth": 1}) | tabled)
    early = pad(9, load=RAFT, others=[{"name": "wall", "on": "top", "r": [0, 1]}])
    early["stage"].insert(0, {"drained": True, "loads": {"wall": 9}})
    assert "before the raft" in caution(early)


@pytest.mark.parametrize("geometry", ["axisymmetric", "plane-strain"])
def test_a_rough_raft_bends_as_a_slab_of_solid_elements(geometry):
    raft = RAFT | {"thickness": 0.1, "rough": True}
    probes = [{"name": name, "at": [r, 0]} for name, r in (("centre", 0), ("edge", 2))]
    tables = {"geometry": geometry, "probe": probes, "divisions": [32, 6]}
    solid = pad(50, load={"on": "slab", "r": None}, **tables)
    solid["material"]["sand"] = {"model": "elastic", "young": 3e7, "poisson": 0.2}
    solid["material"]["sand"] |= {"unit_weight": 0, "free_draining": True}
    solid["fill"] = [
        {"name": "slab", "material": "sand", "thickness": 0.1, "radius": 2, "slope": 0}
    ]
    solid["stage"][0]["place"] = ["slab"]
    rows = history(solid)
    expected = rows["centre.settlement_m"][-1] - rows["edge.settlement_m"][-1]
    rough, smooth = (
        history(pad(50, load=raft | {"rough": one}, **tables))["pad.differential_m"][-1]
        for one in (True, False)
    )
    assert rough == pytest.approx(expected, rel=0.005)
    assert smooth > 1.1 * expected
