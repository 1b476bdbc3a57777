"""A fit's band allows for what its model lacks."""

import numpy as np
import pytest

import clayfem
from clayfem.studies.misfit import Course, Misfit, spread_out

YOUNG = "material.clay.young"


def test_the_band_holds_ground_that_creeps_though_the_model_does_not(gauged, exact):
    times = np.linspace(1.4e5, 5.6e6, 40)
    # It shows only after the cutoff, and adds a tenth to the settlement from then on.
    creep = 0.003 * np.log(np.maximum(times / 2.8e6, 1))
    source = gauged(["plate"], noise=0.002, accuracy=None, alter=lambda _, values: values + creep)
    source["mesh"]["divisions"] = [1, 12]
    source["fit"]["parameters"].pop("material.clay.permeability")
    summary = clayfem.fit(source, workers=1).summary
    assert summary["measured"]["plate"]["kept_back_in_band"] >= 18
    # The parameters' range alone is far narrower than that creep.
    final, young = summary["forecast"]["final_settlement_m"], summary["parameters"][YOUNG]
    assert 90 / young["low"] - 90 / young["high"] < creep[-1]
    assert final["low"] < 0.1 + creep[-1] < final["high"]
    # The model's error cannot take back what has settled already.
    assert exact.settlement(times)[19] < final["low"]
    assert final["high"] < 1.5 * final["value"]


@pytest.mark.parametrize(("scatter", "wander"), [(0.01, 0.001), (0.001, 0.05)])
def test_scatter_is_told_from_errors_that_persist(scatter, wander):
    times, chance = np.linspace(0, 1, 120), np.random.default_rng(0)
    course = Course.of(times, times, 1.0, 1.0)
    steps = chance.normal(0, wander * np.sqrt(np.diff(course.progress, prepend=0)))
    residuals = chance.normal(0, scatter, 120) + steps.cumsum()
    sizes = Misfit.expected(course, 1.0).estimated(residuals, np.zeros((120, 1))).sizes
    if scatter > wander:
        assert sizes[0] == pytest.approx(scatter, rel=0.25)
        assert sizes[3] < 0.02
    else:
        assert sizes[3] == pytest.approx(wander, rel=0.35)
        assert sizes[0] < 0.003


def test_a_long_record_is_thinned_but_keeps_its_ends_and_its_quick_start():
    times = np.arange(10_000.0)
    rows = spread_out(times, -np.expm1(-times / 50))
    assert (rows[0], rows[-1]) == (0, 9999)
    assert len(rows) <= 120
    assert (rows < 100).sum() > 20
