"""Heads at rest, and stages that change a head or the water table. Every value is assumed."""

import numpy as np
import pytest

import clayfem
from clayfem.runs.cases import prepare_case
from sites import (
    CLAY,
    CV,
    DAY,
    ELASTIC,
    MODULUS,
    SAND,
    end_of,
    history,
    last_state,
    refusal,
    site,
    terzaghi_degree,
)

WATER = 9.81
RIGID = SAND | {"young": 1e8, "moist_unit_weight": 17}
MOIST = ELASTIC | {"moist_unit_weight": 16}
CLAY_LAYER = {"name": "clay", "material": "clay", "thickness": 4.0}
GRAVEL = {"name": "gravel", "material": "sand", "thickness": 2.0}
WAIT = {"duration": 30 * 4**2 / CV, "ramp": DAY}


def column(*stages, head=None, soil=ELASTIC, **tables):
    """Clay on gravel, with probes at the top, in the middle of each, and at the clay's base."""
    probes = {"top": 0, "middle": -2, "base": -4, "gravel": -5}
    usual = {
        "layer": [CLAY_LAYER, GRAVEL | {"head": head}],
        "material": {"clay": soil, "sand": RIGID},
        "probe": [{"name": name, "at": [0, z]} for name, z in probes.items()],
        "load": [],
    }
    return site(soil, *stages, **usual | tables)


@pytest.mark.parametrize("head", [2.0, -3.0])
@pytest.mark.parametrize("soil", [ELASTIC, CLAY])
def test_water_seeps_steadily_at_rest_and_nothing_moves(head, soil):
    results = clayfem.run(
        column(WAIT, {"drained": True}, head=head, soil=soil, output={"report": False})
    )
    rows, middle = results.history, WATER * (4 + head) / 2
    assert rows["middle.pore_pressure_kPa"] == pytest.approx(middle)
    assert rows["gravel.pore_pressure_kPa"] == pytest.approx(WATER * (5 + head))
    assert rows["middle.sigma_v_eff_kPa"] == pytest.approx(2 * soil["unit_weight"] - middle)
    assert rows["top.settlement_m"] == pytest.approx(0, abs=1e-12)
    assert results.sample((0, -2), (1, -2))["pore_pressure_kPa"] == pytest.approx(middle)
    assert not results.summary["warnings"]


def test_layers_in_series_share_the_loss_of_head_by_their_resistance():
    layers = [
        CLAY_LAYER | {"name": "silt", "material": "silt", "thickness": 2.0},
        CLAY_LAYER | {"thickness": 2.0},
        GRAVEL | {"head": 1.0},
    ]
    problem = column({"duration": DAY}, layer=layers, water={"table": -0.5})
    problem["material"]["silt"] = ELASTIC | {"permeability": 3e-8}
    head = -0.5 + 1.5 * (1.5 / 3) / (1.5 / 3 + 2)
    assert history(problem)["middle.pore_pressure_kPa"] == pytest.approx(WATER * (head + 2))


def test_an_aquifer_with_its_head_inside_it_is_moist_above_that():
    probes = [{"name": "low", "at": [0, -5.9]}, {"name": "high", "at": [0, -4.3]}]
    rows = history(column({"duration": DAY}, head=-4.6, probe=probes))
    assert rows["high.pore_pressure_kPa"] == pytest.approx(0)
    assert rows["low.sigma_v_eff_kPa"] == pytest.approx(4 * 17.81 + 0.6 * 17 + 1.3 * (20 - WATER))


@pytest.mark.parametrize(("head", "mesh"), [(None, {"radius": 1}), (1.5, {"r": [0, 1]})])
def test_drawdown_in_an_aquifer_follows_terzaghi(head, mesh):
    factors, lowered = np.array([0.02, 0.1, 0.3, 1.0, 5.0]), (head or 0.0) - 3
    times = factors * 2**2 / CV
    stage = {"duration": times[-1], "ramp": 0, "heads": {"gravel": lowered}}
    rows = history(column(stage, head=head, mesh=mesh), **{"output.times": list(times)})
    final = WATER * 3 * 4 / 2 / MODULUS
    expected = final * np.array([terzaghi_degree(factor) for factor in factors])
    found = rows["top.settlement_m"][np.isin(rows["time_s"], times)]
    assert found == pytest.approx(expected, rel=0.01)
    assert rows["gravel.pore_pressure_kPa"][-1] == pytest.approx(WATER * (5 + lowered))
    assert rows["middle.excess_pore_pressure_kPa"][-1] == pytest.approx(-1.5 * WATER, rel=1e-3)


def test_a_stage_waits_for_the_drawdown():
    rows = history(column({"heads": {"gravel": -3}, "until": {"consolidation": 0.5}}))
    assert rows["time_s"][-1] == pytest.approx(0.1967 * 2**2 / CV, rel=0.01)


def test_lowering_the_table_in_sand_loads_the_clay_as_the_table_passes():
    layers = [GRAVEL | {"name": "sand"}, CLAY_LAYER]
    stage = {"duration": 10 * DAY, "drained": True, "heads": {"table": -1.7}}
    problem = column(stage, layer=layers, water={"table": 0.3}, drain=[])
    rows = history(problem, **{"output.times": [DAY, 6 * DAY]})
    fallen = np.array([0, 0, 0.9, 1.7])  # below the surface
    assert rows["top.settlement_m"] == pytest.approx(fallen * (WATER - 3) * 4 / MODULUS, abs=1e-6)
    assert rows["top.pore_pressure_kPa"] == pytest.approx([0.3 * WATER, 0.1 * WATER, 0, 0])
    assert rows["base.pore_pressure_kPa"] == pytest.approx(WATER * np.array([4.3, 4.1, 3.1, 2.3]))


@pytest.mark.parametrize("divisions", [None, [1, 3]])
def test_the_table_falls_in_clay_and_rises_again(divisions):
    stages = [
        WAIT | {"name": name, "heads": {"table": z}} for name, z in (("down", -1.5), ("up", 0))
    ]
    rows = history(site(MOIST, *stages, load=[], drain=[], divisions=divisions))
    gain = 1.5 * (WATER - 1.81)
    settled = end_of("down", rows, "top.settlement_m")
    assert settled == pytest.approx(gain * (1.5 / 2 + 2.5) / MODULUS, rel=2e-3)
    assert end_of("down", rows, "base.pore_pressure_kPa") == pytest.approx(2.5 * WATER, rel=1e-3)
    assert rows["top.pore_pressure_kPa"] == pytest.approx(0, abs=1e-9)
    assert rows["top.settlement_m"][-1] == pytest.approx(0, abs=1e-3 * settled)


@pytest.mark.parametrize(("first", "last"), [(-0.3, -2.6), (-2.6, -0.3)])
def test_a_move_of_the_table_through_clay_may_be_split(first, last):
    def run(*shares):
        stages = [
            {"duration": span * 20 * DAY, "heads": {"table": first + share * (last - first)}}
            for share, span in zip(shares, np.diff([0, *shares]), strict=True)
        ]
        problem = column(*stages, head=-1.0, soil=MOIST, water={"table": first})
        rows = history(problem, **{"output.times": [8 * DAY]})
        return rows["top.settlement_m"][np.isin(rows["time_s"], [8 * DAY, 20 * DAY])]

    assert run(0.4, 1.0) == pytest.approx(run(1.0), rel=5e-3)


def test_clay_drains_to_a_lowered_table_at_terzaghis_rate():
    stages = {"duration": 0, "heads": {"table": -1}}, {"duration": 0.2 * 3**2 / CV}
    rows = history(site(ELASTIC, *stages, load=[], drain=[]))
    assert rows["base.pore_pressure_kPa"][1] == pytest.approx(4 * WATER, rel=1e-3)
    expected = WATER * (0.5 + 3 * terzaghi_degree(0.2)) / MODULUS
    assert rows["top.settlement_m"][-1] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("timing", [WAIT, {"drained": True}])
@pytest.mark.parametrize("table", [-1.3, -0.2])
def test_a_head_stays_while_the_table_moves(timing, table):
    stage = timing | {"heads": {"table": table}}
    rows = history(column(stage, head=1.0, water={"table": -0.8}))
    expected = 5 * WATER * (2 + table) / (4 + table)
    assert rows["middle.pore_pressure_kPa"][-1] == pytest.approx(expected, rel=2e-3)


def test_the_run_and_the_hand_check_agree_on_a_table_lowered_over_an_aquifer():
    results = clayfem.run(column({"drained": True, "heads": {"table": -1}}, head=1.0, soil=MOIST))
    # The triangle of pore pressure loses a metre of its height, and a metre of clay dries.
    expected = (5 * WATER / 2 - 1.81 * 3.5) / MODULUS
    assert results.history["top.settlement_m"][-1] == pytest.approx(expected, rel=2e-3)
    assert results.summary["hand_check"]["settlement_m"] == pytest.approx(expected, rel=2e-3)


def test_the_tide_moves_nothing_under_the_sea():
    rows = history(column({"duration": DAY, "heads": {"table": 1}}, water={"table": 3}))
    assert rows["top.settlement_m"] == pytest.approx(0, abs=1e-12)
    assert rows["middle.pore_pressure_kPa"][-1] == pytest.approx(3 * WATER)


@pytest.mark.parametrize("timing", [WAIT, {"drained": True}])
@pytest.mark.parametrize(("head", "drains"), [(1.0, []), (-2.0, [{"on": "cut"}])])
def test_digging_steepens_the_seepage_from_an_aquifer(timing, head, drains):
    tables = {"zone": [{"name": "cut", "z": [-1, 0]}], "drain": drains}
    rows = history(column(timing | {"remove": "cut"}, head=head, **tables))
    assert rows["middle.pore_pressure_kPa"][-1] == pytest.approx(WATER * (2 + head / 3), rel=2e-3)
    assert rows["middle.sigma_v_eff_kPa"][-1] == pytest.approx(8 - WATER * head / 3, rel=5e-3)


def test_a_hole_that_is_filled_with_its_own_soil_restores_the_seepage():
    tables = {"zone": [{"name": "cut", "z": [-1, 0]}], "drain": [{"on": "back"}]}
    tables["fill"] = [{"name": "back", "material": "clay", "top": 0}]
    rows = history(column(WAIT | {"remove": "cut"}, WAIT | {"place": "back"}, head=1.0, **tables))
    for name in ("middle.pore_pressure_kPa", "middle.sigma_v_eff_kPa"):
        assert rows[name][-1] == pytest.approx(rows[name][0], rel=2e-3)


def test_the_table_follows_a_slope_and_pushes_it_downhill():
    mesh = {"r": [0, 100], "surface": [[0, 10], [100, 0]], "divisions": [25, 14]}
    layer = {"name": "clay", "material": "clay", "bottom": [[0, 8], [100, -2]]}
    tables = {"geometry": "plane-strain", "mesh": mesh, "layer": [layer], "load": []}
    problem = site(ELASTIC, WAIT, probe=[{"name": "pipe", "at": [50, 4]}], **tables)
    assert history(problem)["pipe.pore_pressure_kPa"] == pytest.approx(WATER)
    discretization, state = last_state(problem)
    assert not state.values.any()
    # In a long slope, the shear along it carries the whole weight's component, water and all.
    r, z = discretization.geometry.positions.transpose(2, 0, 1)
    angle, is_middle = np.arctan(0.1), np.abs(r - 50) < 8
    radial, vertical, _, shear = state.stress[is_middle].T
    along = (vertical - radial) * np.sin(2 * angle) / 2 - shear * np.cos(2 * angle)
    depth = (10 - r / 10 - z)[is_middle]
    assert along == pytest.approx(17.81 * depth * np.sin(2 * angle) / 2, abs=0.02)


def test_a_table_may_be_a_line():
    water = {"table": [[0, -1], [20, -2]]}
    problem = site(MOIST, {"duration": DAY}, radius=20.0, water=water, geometry="plane-strain")
    problem["probe"] = [{"name": "pipe", "at": [10, -3]}]
    rows = history(problem)
    assert rows["pipe.pore_pressure_kPa"] == pytest.approx(1.5 * WATER)
    assert rows["pipe.sigma_v_eff_kPa"] == pytest.approx(1.5 * 16 + 1.5 * 8, rel=0.01)


def test_a_run_with_heads_resumes(tmp_path):
    stages = [{"duration": 20 * DAY, "heads": {name: -1}} for name in ("table", "gravel")]
    clayfem.run(column(stages[0], head=1.0), tmp_path)
    resumed = clayfem.run(column(*stages, head=1.0), tmp_path, resume=True).history
    for name, values in history(column(*stages, head=1.0)).items():
        assert resumed[name] == pytest.approx(values)
    with pytest.raises(clayfem.InputError, match=r"layer\.gravel\.head"):
        clayfem.run(column(*stages, head=1.1), tmp_path, resume=True)


def test_a_piezometer_gives_the_head_by_a_fit(tmp_path):
    # Synthetic: half way between the table and a head of 1.2 m, as a height of water over the tip.
    (tmp_path / "pipe.csv").write_text("time (days),pipe (m)\n1,2.61\n2,2.59\n3,2.6\n", "utf-8")
    gauge = {
        "file": str(tmp_path / "pipe.csv"),
        "column": "pipe",
        "probe": "middle",
        "accuracy": "1 cm",
    }
    problem = column(
        {"duration": 3 * DAY}, head=0.5, measured=[gauge | {"quantity": "pore_pressure"}]
    )
    problem["fit"] = {"parameters": {"layer.gravel.head": {"min": -1, "max": 2}}}
    (found,) = clayfem.fit(problem).summary["parameters"].values()
    assert found["value"] == pytest.approx(1.2, rel=1e-3)


CUT = {"zone": [{"name": "cut", "z": [-3, 0]}], "head": 1.0}
TWO = [CLAY_LAYER, GRAVEL | {"head": 1}, GRAVEL | {"name": "deep", "head": 2}]


@pytest.mark.parametrize(
    ("stage", "tables", "words"),
    [
        ({}, {"head": 3.3}, 'layer.gravel.head: the head in "gravel" would lift the ground at r'),
        ({"heads": {"gravel": 3.3}}, {}, "Keep the head below z = 3.262 m"),
        ({"remove": "cut"}, CUT, 'stage.1: the head in "gravel" would lift'),
        ({}, {"layer": [CLAY_LAYER | {"head": 1}, GRAVEL]}, "layer.clay.head: only free-draining"),
        ({"heads": {"clay": -1}}, {}, "stage.1.heads.clay: only free-draining"),
        ({"heads": {"tabel": -1}}, {}, 'Did you mean "table"?'),
        ({}, {"layer": TWO}, "layer.deep.head: this ground is joined"),
        ({"heads": {"table": -5}}, {"head": -1.0}, "under pressure above the water table"),
    ],
)
def test_impossible_heads_are_refused(stage, tables, words):
    assert words in refusal(column({"duration": DAY} | stage, **tables))


def test_a_pit_may_be_dug_once_the_head_is_lowered():
    stages = {"duration": DAY, "heads": {"gravel": 0}}, {"duration": DAY, "remove": "cut"}
    assert prepare_case(column(*stages, **CUT)).problem.water_after(2).heads
