import pytest

import clayfem
from sites import CLAY, CV, DAY, ELASTIC, site


def under_vacuum(soil, duration):
    stage = {"duration": duration, "ramp": 0, "drains": {"blanket": {"pressure": -40}}}
    problem = site(soil, stage, initial={"surcharge": 30}, load=[], divisions=[1, 12])
    return clayfem.run(problem).summary["answers"]


@pytest.mark.parametrize(("time_factor", "is_over"), [(1.0, False), (2.0, True)])
def test_consolidation_under_a_vacuum_is_over_when_terzaghi_has_it_so(time_factor, is_over):
    """His degree is 93 % at the first time factor, and 99.4 % at the second."""
    answers = under_vacuum(ELASTIC, time_factor * 4**2 / CV)
    assert answers["consolidated"] == is_over
    assert answers["t90_s"] == (pytest.approx(0.848 * 4**2 / CV, rel=0.04) if is_over else None)


def test_creep_under_a_vacuum_is_not_taken_for_consolidation():
    soil = CLAY | {"creep": {"alpha": 0.004, "rate": 1e-9}}
    assert under_vacuum(soil, 20_000 * DAY)["consolidated"]
