import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import erfc

from verification.exact.laplace import invert
from verification.exact.roots import bisect


def test_inversion_of_a_pole_and_a_branch_cut():
    times = np.geomspace(1e-6, 1e6, 40)
    found = invert(lambda s: np.array([1 / (s + 1), np.exp(-np.sqrt(s)) / s]), times, 1.0)
    assert_allclose(found, [np.exp(-times), erfc(0.5 / np.sqrt(times))], rtol=0, atol=1e-9)


@pytest.mark.parametrize("times", [0.0, [0.0, 1.0], np.ones((2, 3))])
def test_inversion_keeps_the_shape_of_the_times(times):
    found = invert(lambda s: 1 / (s + 1), times, 1.0)
    assert found.shape == np.shape(times)
    assert_allclose(found, np.exp(-np.array(times)), rtol=1e-8)


@pytest.mark.parametrize("time", [-1.0, np.nan, np.inf])
def test_impossible_times_are_refused(time):
    with pytest.raises(ValueError, match="times must be"):
        invert(lambda s: 1 / s, [time], 1.0)


def test_bisection_finds_rising_and_falling_roots():
    low = np.pi * np.arange(20)
    assert_allclose(bisect(np.cos, low, low + 3), low + np.pi / 2, rtol=1e-14)


def test_bisection_refuses_an_empty_bracket():
    with pytest.raises(ValueError, match="change sign"):
        bisect(np.cos, np.zeros(1), np.ones(1))
