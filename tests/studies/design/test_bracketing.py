"""The search alone, on responses whose roots are known."""

import math

import numpy as np
import pytest

from clayfem.studies.design.search import STOP, Bracketing, DesignRun
from clayfem.studies.variables import Distribution


def searched(*margins, stops=lambda x: False, low=1.0, high=5.0):
    search = Bracketing(Distribution(False, low, high), 0.002, [1.0] * len(margins), [])
    while wanted := search.wanted():
        for x, depth in wanted:
            own = None if stops(x) else tuple(margin(x) for margin in margins)
            search.runs = sorted([*search.runs, DesignRun(x, own, depth)])
        assert len(search.runs) < 60
    return search


@pytest.mark.parametrize(
    ("shape", "most"),
    [
        (lambda d: d, 8),
        (lambda d: math.expm1(2 * d), 10),
        (lambda d: math.tanh(5 * d), 12),
        (lambda d: math.copysign(1, d), 18),
        (lambda d: d if d < 0.1 else math.inf, 14),
    ],
)
def test_a_root_is_bracketed_from_the_side_that_meets(shape, most):
    for root in np.linspace(1.01, 4.99, 12):
        search = searched(lambda x, root=root: shape(root - x))
        (crossing,) = search.crossings()
        assert root * 0.998 <= crossing.inside.value <= root < crossing.outside.value
        assert len(search.runs) <= most
        assert not search.not_monotonic()


def test_a_narrow_range_between_two_requirements_is_found():
    search = searched(lambda x: x - 2.3, lambda x: 2.4**2 - x**2)
    assert search.ranges() == [pytest.approx((2.3, 2.4), rel=2e-3)]


def test_a_narrow_range_before_a_collapse_is_found():
    search = searched(lambda x: x - 2.3, stops=lambda x: x > 2.4)
    assert search.ranges() == [pytest.approx((2.3, 2.4), rel=2e-3)]
    assert [one.cause for one in search.crossings()] == [0, STOP]


def test_requirements_that_exclude_each_other_leave_no_range():
    search = searched(lambda x: x - 2.6, lambda x: 2.4 - x)
    assert not search.ranges()
    assert len(search.runs) == 6


@pytest.mark.parametrize("sign", [1, -1])
def test_a_peak_between_the_first_runs_is_found(sign):
    search = searched(lambda x: sign * (0.01 - (x - 2.7) ** 2))
    assert [one.inside.value for one in search.crossings()] == pytest.approx([2.6, 2.8], rel=2e-3)
    assert search.not_monotonic() == [0]


def test_a_ripple_is_not_taken_for_a_turn():
    assert not searched(lambda x: min(3.3 - x, 0.5) + 1e-3 * math.sin(40 * x)).not_monotonic()


def test_a_level_is_found_to_a_share_of_the_range():
    (crossing,) = searched(lambda x: math.copysign(1, 102.3 - x), low=100, high=104).crossings()
    assert crossing.inside.value == pytest.approx(102.3, abs=0.008)
