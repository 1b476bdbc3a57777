"""Records held against histories that are drawn by hand, so that each right answer is plain."""

import numpy as np
import pytest

from clayfem.core.gauges import LoadAxis
from clayfem.postprocess.gauges.branches import match_test

P, S = "plate.pressure_kPa", "plate.settlement_m"
# Pressure and settlement: loading, an unloading loop, and loading on.
LOOP = [(0, 0), (100, 10), (20, 8), (100, 10.5), (200, 30)]


def path(corners, each=10):
    shares = np.linspace(0, len(corners) - 1, each * (len(corners) - 1) + 1)
    return [np.interp(shares, range(len(corners)), own) for own in np.transpose(corners)]


def matched(run, pressures, settlements=None):
    """Against pressure, or against settlement if that is given."""
    p, s = path(run, each=7)
    history = {P: p, S: s, "time_s": np.arange(len(p), dtype=float)}
    if settlements is None:
        return match_test(LoadAxis(P, tuple(pressures), S, None, 0.02, None, "end"), history)
    axis = LoadAxis(S, tuple(settlements), P, tuple(pressures), 0.02, None, "end")
    return match_test(axis, history)


def test_a_pressure_that_is_passed_three_times_has_three_settlements():
    pressures, settlements = path(LOOP)
    match = matched(LOOP, pressures)
    assert match.computed == pytest.approx(settlements)
    assert all(match.compared)
    assert match.senses == [1, -1, 1]
    assert not match.warnings


@pytest.mark.parametrize("seed", range(5))
def test_scatter_in_the_load_makes_no_branches(seed):
    pressures, settlements = path(LOOP, each=300)
    match = matched(LOOP, pressures + np.random.default_rng(seed).normal(0, 0.7, len(pressures)))
    assert match.senses == [1, -1, 1]
    assert all(match.compared)
    assert match.computed == pytest.approx(settlements, abs=0.6)


def test_a_hold_is_compared_by_its_last_reading():
    run = [(0, 0), (50, 2), (50, 5), (100, 8), (100, 14), (0, 12)]
    match = matched(run, [0, 25, 50, 50, 50, 75, 100, 100, 50])
    assert np.array(match.computed)[match.compared] == pytest.approx([0, 1, 5, 6.5, 14, 13])
    assert match.in_holds == 3


def test_softening_is_not_unloading():
    run = [(0, 0), (100, 5), (70, 20), (10, 18)]
    pressures, settlements = path(run)
    match = matched(run, pressures, settlements)
    assert match.senses == [1, -1]
    assert match.computed == pytest.approx(pressures)


def test_readings_beyond_the_run_are_not_extrapolated():
    match = matched([(0, 0), (100, 10)], [0, 50, 100, 120, 150])
    assert match.compared == [True, True, True, False, False]
    assert "2 readings lie beyond" in match.warnings[0]


@pytest.mark.parametrize(
    ("run", "words"),
    [
        ([(0, 0), (200, 30)], "the record turns back at 100 kPa, and the run does not"),
        ([(0, 0), (150, 20), (20, 18), (200, 30)], "and the run at 150 kPa"),
    ],
)
def test_a_loop_that_the_run_lacks_ends_the_comparison(run, words):
    match = matched(run, path(LOOP)[0])
    assert sum(match.compared) == 11
    assert words in match.warnings[0]


def test_a_loop_that_the_record_lacks_is_named():
    assert "The run turns back at 100 kPa" in matched(LOOP, [0, 50, 100, 150, 200]).warnings[0]
