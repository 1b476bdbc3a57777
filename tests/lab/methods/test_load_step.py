import math

import numpy as np
import pytest

from clayfem import lab_oedometer
from laboratory import synthetic
from laboratory.synthetic import YEAR

from ..helpers import CLAY, refusal, shipped, simulated, warned, within

TIMES = np.array(synthetic.DIAL_TIMES, dtype=float)


def step(cv=2 / YEAR, path=0.0095, time=TIMES):
    """2 mm of primary settlement in a specimen of 20 mm, and a creep coefficient of 0.0025."""
    moved = synthetic.load_step(time, cv, path, 2e-3, 5e-5, 2e-5)
    moved += np.random.default_rng(0).normal(0, 2e-6, len(time))
    return {"Elapsed time (min)": time / 60, "Settlement (mm)": 1e3 * moved}


@pytest.mark.parametrize(("cv", "drainage"), [(0.5, "double"), (20, "double"), (8, "single")])
def test_terzaghis_curve_gives_back_cv_permeability_and_creep(saved, cv, drainage):
    path = saved(step(cv / YEAR, 0.019 if drainage == "single" else 0.0095))
    found = lab_oedometer(path, height="20 mm", loads=(100, 200), e0=1.5, drainage=drainage).summary
    for method in ("root_time", "log_time"):
        assert found[method]["cv_m2_s"] == within(cv / YEAR, 3)
        assert found[method]["permeability_m_s"] == within(cv / YEAR * 2 / 19 / 100 * 9.81, 3)
    assert found["creep_alpha"] == within(0.0025, 5)
    assert found["secondary_compression_index"] == within(0.0025 * 2.5 * math.log(10), 5)


def test_simulated_creep_gives_back_its_coefficient(saved):
    clay = CLAY | {"creep": {"alpha": 0.003, "rate": 0.003 / 1000}}
    held = simulated("oedometer", clay, vertical_stress=100, hold="10 days", steps=120)
    time = held["time_s"]
    moved = synthetic.load_step(time, 2 / YEAR, 0.0095, 2e-3) + 0.02 * held["strain"]
    found = lab_oedometer(saved({"time_s": time, "settlement_m": moved}), height=0.02).summary
    assert found["creep_alpha"] == within(0.003, 5)
    assert found["permeability_m_s"] is found["material"] is None
    assert warned(found, "Give --loads")


@pytest.mark.parametrize("clock_runs_on", [True, False])
def test_a_log_of_the_whole_test_gives_the_curve_and_each_step(saved, tmp_path, clock_runs_on):
    heights = 0.02 * (1 + synthetic.compression()) / 2.6
    rows = [(0.0, synthetic.LOADS[0], 0.0)]
    for index, load in enumerate(synthetic.LOADS[1:12]):
        before, after = heights[index : index + 2]
        moved = synthetic.load_step(TIMES[1:], 3 / YEAR, (before + after) / 4, before - after)
        times = TIMES[1:] + clock_runs_on * index * TIMES[-1]
        rows += [(t, load, 0.02 - before + d) for t, d in zip(times, moved, strict=True)]
    time, stress, settlement = np.transpose(rows)
    columns = {"Time (s)": time, "Stress (kPa)": stress, "Displacement (m)": settlement}
    path, folder = saved(columns, "Height (mm),20", "Initial void ratio,1.6"), tmp_path / "out"
    found = lab_oedometer(path, folder).summary
    assert "Log time, from 25 to 50 kPa" in (folder / "report.html").read_text(encoding="utf-8")
    assert [found["lambda"], found["kappa"]] == within([0.25, 0.035], 0.5)
    assert [one["cv_m2_s"] * YEAR for one in found["load_steps"]] == within([3] * 6, 3)
    assert found["loads_kPa"] == [200, 400]
    mv = 2 * (heights[4] - heights[5]) / (heights[4] + heights[5]) / 200
    assert found["material"]["permeability"] == within(3 / YEAR * mv * 9.81, 3)


def test_a_step_without_its_own_height_takes_that_of_the_curve(tmp_path):
    curve, own = shipped("lab-oedometer", tmp_path), tmp_path / "lab-oedometer.step.csv"
    lines = own.read_text(encoding="utf-8").splitlines()
    own.write_text("\n".join(line for line in lines if "Height" not in line), encoding="utf-8")
    assert lab_oedometer(curve, step=own, height="20 mm").summary["cv_m2_s"] == within(2 / YEAR, 3)


def test_a_short_step_gives_root_time_alone(saved):
    found = lab_oedometer(saved(step(time=TIMES[TIMES <= 3600])), height=0.02).summary
    assert found["cv_m2_s"] == within(2 / YEAR, 3)
    assert found["log_time"] is found["creep_alpha"] is None
    assert warned(found, "no secondary compression")


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        (step(time=TIMES[:5]), {"height": 0.02}, "too few points"),
        (step(time=TIMES[TIMES <= 600]), {"height": 0.02}, "stop before 90 %"),
        (step(cv=500 / YEAR), {"height": 0.02}, "Read the dial sooner"),
        (step(), {}, "Give --height"),
        (step(), {"height": 20}, "--height: 20 m is out of range.*A bare number is in m"),
        ({"Time": TIMES, "Settlement (mm)": TIMES**0.1}, {"height": 0.02}, "unit cannot be told"),
    ],
)
def test_a_step_that_holds_no_cv_is_refused_with_the_cause(saved, columns, options, cause):
    with refusal(cause):
        lab_oedometer(saved(columns), **options)
