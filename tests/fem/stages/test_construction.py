"""Fill that is placed, and ground that is removed."""

import numpy as np
import pytest

import clayfem
from clayfem.inputs.build.case import read_case
from sites import CLAY, DAY, ELASTIC, MODULUS, end_of, history, last_state, refusal, site
from support import error_over_peak

LIFTS = [{"name": name, "material": "sand", "thickness": 1.0} for name in ("lower", "upper")]
SLOPED = [LIFTS[0] | {"radius": 6, "slope": 1.5}, LIFTS[1] | {"radius": 4}]


@pytest.mark.parametrize("soil", [ELASTIC, CLAY])
def test_a_wide_fill_settles_as_the_equal_pressure_does(soil):
    def run(first, second, **tables):
        stages = ({"duration": 20 * DAY} | first, {"duration": 200 * DAY, "ramp": DAY} | second)
        output = {"times": list(times), "fields": False}
        rows = history(site(soil, *stages, initial={"surcharge": 10}, output=output, **tables))
        return {key: rows[key][np.isin(rows["time_s"], times)] for key in rows}

    times = DAY * np.array([5, 20, 21, 60, 220])
    by_fill = run({"place": "lower"}, {"place": "upper"}, fill=LIFTS, drain=[], load=[])
    by_load = run({"loads": {"wide": 20}}, {"loads": {"wide": 40}})
    for key in ("top.settlement_m", "base.excess_pore_pressure_kPa"):
        assert error_over_peak(by_fill[key], by_load[key]) < 2e-3


def test_fill_under_water_weighs_less():
    stage = {"drained": True, "place": ["lower", "upper"]}
    rows = history(site(ELASTIC, stage, fill=LIFTS, water={"table": 1.0}))
    assert rows["top.settlement_m"][-1] == pytest.approx((40 - 9.81) * 4 / MODULUS)


def test_sloped_lifts_have_the_volume_and_weight_of_their_cones():
    stages = [{"drained": True, "place": name} for name in ("lower", "upper")]
    discretization, state = last_state(site(ELASTIC, *stages, radius=12.0, fill=SLOPED))
    cones = sum(np.pi * (toe**2 + toe * top + top**2) / 3 for toe, top in ((6, 4.5), (4, 2.5)))
    reactions = state.residual @ (discretization.supported & discretization.dofs.is_vertical)
    assert 2 * np.pi * reactions == pytest.approx(20 * cones)


def test_elastic_ground_springs_back_when_its_fill_is_removed():
    stages = [
        {"name": "on", "duration": 50 * DAY, "place": ["lower", "upper"]},
        {"name": "half off", "duration": DAY, "remove": "upper"},
        {"name": "off", "drained": True, "remove": "lower"},
    ]
    results = clayfem.run(site(ELASTIC, *stages, radius=12.0, divisions=[12, 4], fill=SLOPED))
    assert end_of("on", results.history, "top.settlement_m") > 0.03
    assert results.history["top.settlement_m"][-1] == pytest.approx(0, abs=1e-9)
    assert results.summary["water_balance"] < 1e-6


def dug(*groups, surcharge=15):
    zones = [
        {"name": f"cut {n}", "r": [0, 3], "z": [-0.4 * n, -0.4 * (n - 1)]} for n in range(1, 6)
    ]
    stages = [{"duration": DAY, "remove": [f"cut {n}" for n in group]} for group in groups]
    tables = {"zone": zones, "load": [], "initial": {"surcharge": surcharge}}
    tables["drain"] = [{"on": "bottom"}]
    return site(ELASTIC, *stages, {"drained": True}, radius=9.0, divisions=[9, 10], **tables)


def test_elastic_ground_dug_in_one_stage_or_in_five_ends_the_same():
    (discretization, one), (_, five) = (
        last_state(dug(range(1, 6))),
        last_state(dug(*zip(range(1, 6)))),
    )
    left = ~discretization.domain(one.absent).inactive
    assert np.abs(one.values).max() > 0.01
    assert five.values[left] == pytest.approx(one.values[left], abs=1e-9)


def test_digging_a_whole_layer_unloads_by_its_weight_and_its_surcharge():
    problem = site(ELASTIC, {"drained": True, "remove": "cut"}, initial={"surcharge": 15}, load=[])
    problem |= {"zone": [{"name": "cut", "z": [-1, 0]}], "water": {"table": -1}}
    problem["probe"] = [{"name": "floor", "at": [0, -1]}]
    rows = history(problem)
    assert rows["floor.settlement_m"][-1] == pytest.approx(-(15 + 17.81) * 3 / MODULUS)
    assert rows["floor.sigma_v_eff_kPa"][-1] == pytest.approx(0, abs=1e-6)


def test_a_load_may_stand_on_a_lift_and_in_a_pit():
    stages = [{"drained": True, "place": "lower"}, {"drained": True, "loads": {"slab": 30}}]
    on_fill = site(ELASTIC, *stages, fill=LIFTS[:1], load=[{"name": "slab", "on": "lower"}])
    assert history(on_fill)["top.settlement_m"][-1] == pytest.approx(50 * 4 / MODULUS)
    stage = {"drained": True, "remove": "pit", "loads": {"slab": 8}}
    in_pit = site(ELASTIC, stage, load=[{"name": "slab", "on": "pit", "kind": "rigid"}])
    in_pit["zone"] = [{"name": "pit", "z": [-1, 0]}]
    assert history(in_pit)["slab.settlement_m"][-1] == pytest.approx(0, abs=1e-9)


def test_a_hole_below_the_water_table_gets_a_warning():
    assert any("fill with water" in warning for warning in read_case(dug([1])).warnings)


@pytest.mark.parametrize(
    ("stages", "tables", "words"),
    [
        ([{"place": "upper"}], {}, 'the lift "upper" would stand on nothing'),
        ([{"place": ["lower", "upper"]}, {"remove": "lower"}], {}, "would stand on nothing"),
        ([{"remove": "lower"}], {}, "stage.1.remove.lower: it is not there"),
        ([{"place": "lower"}, {"place": "lower"}], {}, "an earlier stage placed it"),
        ([{"place": "lowr"}], {}, 'Did you mean "lower"?'),
        ([{"remove": "seam"}], {"zone": [{"name": "seam", "z": [-2, -1]}]}, "nothing would hold"),
        ([{"loads": {"slab": 5}}], {"load": [{"name": "slab", "on": "upper"}]}, "is not there"),
        ([{}], {"fill": [SLOPED[0], LIFTS[1] | {"radius": 5}]}, "fill.upper.radius: a toe at 5 m"),
        ([{}], {"fill": [SLOPED[0] | {"slope": 7}]}, "leaves no crest"),
        ([{}], {"fill": [LIFTS[0] | {"radius": 5}]}, "fill.lower.slope: missing"),
        ([{}], {"zone": [{"name": "air", "z": [5, 6]}]}, "zone.air: it holds no element"),
    ],
)
def test_impossible_construction_is_refused(stages, tables, words):
    stages = [{"duration": DAY} | stage for stage in stages]
    assert words in refusal(site(ELASTIC, *stages, radius=12.0, **{"fill": SLOPED} | tables))
