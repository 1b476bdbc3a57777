"""Ground that fails is stopped and named; ground that cannot fail is not."""

import json

import numpy as np
import pytest

import clayfem
from sites import CLAY, DAY, ELASTIC, footing, site
from support import shared_file

TRESCA = ELASTIC | {"model": "mohr-coulomb", "young": 3000, "cohesion": 10, "friction_angle": 0}
PRANDTL = (2 + np.pi) * 10
QUICK = {"output.report": False, "output.fields": False}


def stopped(source, output=None, **overrides):
    with pytest.raises(clayfem.AnalysisStoppedError) as caught:
        clayfem.run(source, output, overrides=QUICK | overrides)
    return caught.value.results.summary


def test_creeping_clay_that_flows_from_under_a_fill_has_failed():
    summary = stopped(
        shared_file("faults/answers/failed-but-completed.toml"), **{"mesh.coarseness": 3}
    )
    stop = summary["stop"]
    assert (stop["kind"], stop["part"]) == ("collapse", "the ground under the fill")
    assert (stop["layer"], stop["fill_height_m"]) == ("clay", pytest.approx(5.5))
    assert 20 * DAY <= stop["time_s"] < 22 * DAY
    assert 'days in stage "rest", with 5.5 m of fill: collapse' in summary["reason"]


def test_a_creeping_oedometer_follows_its_benchmark():
    source = shared_file("faults/answers/false-collapse-oedometer.toml")
    history = clayfem.run(source, overrides=QUICK | {"mesh.divisions": [1, 4]}).history
    days = np.searchsorted(history["time_s"], DAY * np.arange(1, 9))
    published = [0.5822, 0.0194, 0.5981, 1.715, 1.588, 1.775, 3.013, 4.323]
    assert 1000 * history["q.settlement_m"][days] == pytest.approx(published, abs=0.02)


def test_confined_peat_cannot_fail_however_it_is_loaded_again():
    peat = CLAY | {"lambda": 1.2, "kappa": 0.1, "e0": 7, "unit_weight": 11, "permeability": 1e-5}
    peat["creep"] = {"alpha": 0.01, "rate": 1e-8}
    stages = [
        {"loads": {"wide": load}, "ramp": 0, "duration": days * DAY}
        for load, days in ((5, 3650), (60, 100))
    ]
    problem = site(peat, *stages, divisions=[1, 4], initial={"surcharge": 10})
    assert clayfem.run(problem).history["wide.settlement_m"][-1] > 1


def test_soft_elastic_ground_moves_too_far_but_does_not_collapse():
    stage = {"drained": True, "loads": {"wide": 100}}
    summary = stopped(site(ELASTIC | {"young": 20}, stage, divisions=[1, 2]))
    assert summary["stop"]["kind"] == "large movement"
    assert "collapse" not in summary["reason"]


def test_a_load_that_rises_in_many_stages_fails_at_prandtls_load():
    loads = [45, *np.arange(50, 70, 0.1).tolist()]
    stages = [{"duration": 0, "loads": {"footing": load}} for load in loads]
    problem = footing(TRESCA, *stages, geometry="plane-strain", divisions=[16, 8])
    assert stopped(problem)["stop"]["loads_kPa"]["footing"] == pytest.approx(PRANDTL, rel=0.06)


def test_fill_placed_at_once_gives_the_height_that_the_ground_carried(tmp_path):
    summary = stopped(shared_file("faults/water/fill-collapse-gives-no-load.toml"), tmp_path)
    stop = json.loads((tmp_path / "summary.json").read_bytes())["stop"]
    # A wide fill with sloping sides on a thin layer carries somewhat more than a strip.
    assert PRANDTL < 20 * stop["fill_height_m"] < 1.25 * PRANDTL
    assert stop["construction_share"] == pytest.approx(stop["fill_height_m"] / 5)
    assert f"{stop['fill_height_m']:.3g} m of fill" in summary["reason"]
    assert not any("soften" in warning for warning in summary["warnings"])


def test_a_cut_gives_the_depth_that_it_stood():
    """An upright cut stands to 3.8 su / gamma."""
    problem = site(
        TRESCA | {"unit_weight": 20},
        {"remove": "pit", "duration": 0},
        radius=12.0,
        geometry="plane-strain",
        water={"table": -4},
        zone=[{"name": "pit", "r": [0, 4], "z": [-3, 0]}],
        load=[],
    )
    stop = stopped(problem, **{"mesh.coarseness": 1.5})["stop"]
    assert (stop["kind"], stop["part"]) == ("collapse", "the wall of the excavation")
    assert stop["dug_depth_m"] == pytest.approx(3.8 * 10 / 20, rel=0.15)


def test_the_lip_of_a_pit_is_not_the_pad_in_it():
    summary = stopped(shared_file("faults/answers/pit-wall-blamed-on-pad.toml"))
    stop = summary["stop"]
    assert (stop["kind"], stop["part"]) == ("local failure", "the wall of the excavation")
    assert (stop["r_m"], stop["z_m"], stop["dug_depth_m"]) == pytest.approx((1.25, 0, 1.2))
    assert 'The ground under "pad" has not failed' in summary["reason"]
