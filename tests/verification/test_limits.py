"""The limits of the verification page. Its command checks the slow duplicates as well."""

import pytest

from verification import estimates, patches, rates
from verification.cases import CHECKS

BY_NAME = {check.name: check for check in CHECKS}
SLOW = ("circular-load", "s-clay1s-creep")
RATES = [rate for rate in rates.IN_SPACE + rates.IN_TIME if rate.sample is not rates.sphere]


@pytest.mark.parametrize("name", [name for name in BY_NAME if name not in SLOW])
def test_case_is_within_its_limit(name, tmp_path):
    check = BY_NAME[name]
    curves = check.curves(tmp_path)
    assert max(curve.error for curve in curves) <= check.limit


@pytest.mark.parametrize("name", ["mandel", "de-leeuw", "cryer"])
def test_pressure_at_the_centre_first_rises(name, tmp_path):
    centre = BY_NAME[name].curves(tmp_path)[0]
    rise = centre.expected.max() - centre.expected[0]
    assert rise > 0.1 * centre.expected[0]
    assert centre.computed.max() - centre.computed[0] == pytest.approx(rise, rel=0.03)


@pytest.mark.parametrize("geometry", patches.GEOMETRIES)
@pytest.mark.parametrize("kind", patches.KINDS)
def test_patch(kind, geometry, tmp_path):
    assert max(patches.errors(kind, geometry, tmp_path).values()) <= patches.LIMIT


@pytest.mark.parametrize("rate", RATES, ids=lambda rate: rate.title)
def test_rate_of_convergence(rate, tmp_path):
    assert rates.measured_order(rate.samples(tmp_path)) >= rate.least_order


@pytest.mark.parametrize("name", ["ramp", "mandel"])
def test_true_error_is_within_twice_the_estimate(name, tmp_path):
    ratios = estimates.true_over_estimated(BY_NAME[name].curves, tmp_path)
    # The lower bound keeps an estimate from passing by being huge.
    assert 0.5 < max(ratios) <= estimates.LIMIT
