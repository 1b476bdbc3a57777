import math

import numpy as np
import pytest

from clayfem.core.profile import Profile
from clayfem.models.clay.void_profile import VoidProfile
from clayfem.models.strength import STRAIN_RATE, undrained_strength, undrained_strengths

from .samples import CAM_CLAY, CREEP, SAMPLES, STIFF, TAMURA, at_rest, make

# Beyond an OCR of exp(1 - eta0 / M) = 1.69, compression peaks before the critical state.
VERTICAL, OCR = np.array([10.0, 100.0, 400.0]), np.array([1.0, 1.3, 1.6])
PLASTIC = 1 - 0.011 / 0.099


def strengths(law, **start):
    return undrained_strengths(law, *at_rest(law, **start))


def test_sekiguchi_ohta_has_its_closed_forms():
    found = strengths(make("sekiguchi-ohta", TAMURA), vertical=VERTICAL, ocr=OCR, k0=0.5)
    expected = np.outer([0.329513, 0.249148, 0.141287], VERTICAL * OCR**PLASTIC)
    assert found == pytest.approx(expected, rel=1e-4)


def test_peat_reaches_its_critical_state():
    peat = {"lambda": 2.0, "kappa": 0.4, "e0": 7, "poisson": 0.35, "k0_nc": 0.35, "M": 1.9}
    expected = 100 * (1.7 / 3) * 1.9 / math.sqrt(3) * math.exp(-0.8)
    assert strengths(make("sekiguchi-ohta", peat))[1] == pytest.approx(expected, rel=1e-3)


def test_modified_cam_clay_has_its_closed_form_whatever_the_void_ratio():
    law = make("modified-cam-clay", CAM_CLAY)
    p = 200 / 3
    q = 1.2 * p * ((1 + (0.75 / 1.2) ** 2) / 2) ** PLASTIC
    for soil in (law, VoidProfile(law=law, e0=Profile((3.0,)))):
        assert np.ravel(strengths(soil)) == pytest.approx([q / 2, q / 3**0.5, q / 2], rel=1e-4)


def test_clay_that_softens_gives_its_peak():
    law = make("modified-cam-clay", CAM_CLAY | {"kappa": 0.08})
    # With kappa near lambda, the peak is where the path, at constant p', first meets the ellipse.
    size = 800 / 3 + (200 / 1.2) ** 2 / (800 / 3)
    peak = 0.6 * math.sqrt(100 * (size - 100))
    assert strengths(law, ocr=4, k0=1)[0] == pytest.approx(peak, rel=3e-3)


def test_creeping_clay_is_stronger_at_a_higher_rate():
    law = make("sekiguchi-ohta", TAMURA | CREEP)
    slow, fast = (
        undrained_strength(law, *at_rest(law), strain_rate=rate)
        for rate in (STRAIN_RATE, 100 * STRAIN_RATE)
    )
    # Strength grows as the rate to the power alpha (1 + e0) / lambda.
    assert fast / slow == pytest.approx(100 ** (0.002 * 2.07 / 0.099), rel=1e-3)


def test_tresca_soil_has_its_cohesion():
    law = make("mohr-coulomb", SAMPLES["mohr-coulomb"]["tresca"])
    assert np.ravel(strengths(law, depth=3.0)) == pytest.approx([16, 16, 16])


def test_frictional_soil_that_keeps_its_volume_fails_at_its_mean_stress():
    law = make("mohr-coulomb", STIFF | {"cohesion": 0, "friction_angle": 30})
    compression, _, extension = np.ravel(strengths(law, k0=1))
    assert (compression, extension) == pytest.approx([100 * 1.2 / 2, 100 * (6 / 7) / 2])


@pytest.mark.parametrize(("name", "sample"), [("elastic", "plain"), ("mohr-coulomb", "sand")])
def test_soil_that_never_fails_has_no_strength(name, sample):
    assert np.isinf(strengths(make(name, SAMPLES[name][sample]))).all()
