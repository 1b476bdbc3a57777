"""The small model against closed forms."""

import numpy as np
import pytest

from clayfem.studies.forecast.filling import Filling
from clayfem.studies.forecast.ground import DAY, LAYERED, WATER_OVER_FILL, settlements

# One cell of virgin clay with next to no creep, under 2 m of initial stress.
PLAIN = {
    "compressibility_m": 0.5,
    "consolidation_time_s": 100 * DAY,
    "initial_stress_m": 2.0,
    "preoverburden_m": 0.0,
    "recompression": 0.1,
    "creep": 1e-5,
    "buoyancy": 0.0,
    "quick_share": 0.0,
    "slow_share": 0.0,
}


def run(days, fill, **changes):
    values = {name: prior[0] for name, prior in LAYERED.items()} | PLAIN | changes
    days, fill = np.array(days, float), np.array(fill, float)
    return settlements(np.array([[*values.values()]]), days * DAY, fill, 1.0)[:, 0]


def test_a_sudden_load_follows_barron_with_davis_and_raymonds_strain():
    days, final = np.r_[0, 1e-6, 10:400:30], 0.5 * np.log(3)
    settlement, held = run(days, 4.0 * (days > 0))
    assert settlement == pytest.approx(final * (1 - np.exp(-days / 100)), abs=2e-4)
    assert (settlement + held)[1:] == pytest.approx(final, abs=2e-4)


def test_yield_and_unloading_follow_the_oedometer_lines():
    days = [0, 1, 5e3, 5001, 1e4, 10001, 2e4]
    found, held = run(days, [0, 1, 1, 6, 6, 2, 2], preoverburden_m=2.0)
    peak = 0.5 * (0.1 * np.log(4 / 2) + np.log(8 / 4))
    expected = [0.05 * np.log(3 / 2), peak, peak - 0.05 * np.log(8 / 4)]
    assert found[2::2] == pytest.approx(expected, abs=2e-4)
    assert held[2::2] == pytest.approx(0, abs=2e-4)


def test_sunken_fill_is_lighter():
    days = np.r_[0, 1:5000:100]
    found = run(days, 4.0 * (days > 0), buoyancy=1e9)[0, -1]
    assert found == pytest.approx(0.5 * np.log((6 - WATER_OVER_FILL * found) / 2), abs=2e-4)


def test_creep_is_linear_in_the_logarithm_of_time():
    days = np.r_[0, np.logspace(-2, 5, 71)]
    found = run(days, 4.0 * (days > 0), creep=0.04, consolidation_time_s=DAY)[0]
    assert found[-1] - found[-11] == pytest.approx(0.5 * 0.04 * np.log(10), rel=0.01)


def test_time_steps_keep_every_corner_of_the_filling():
    filling = Filling.of(np.array([0, 10, 10, 33, 47, 90.0]), np.array([0, 0, 2, 2, 5, 5.0]))
    past, future = filling.steps_through(np.array([5, 40.0])), filling.steps_beyond(40, 500)
    assert {5, 10, 10.001, 33, 40, 47, 500} <= {*past, *future}
    assert (np.diff(np.r_[past, future]) > 0).all()
    assert (filling.start, filling.last_lift, filling.steady_since(90)) == (10, 47, 47)
