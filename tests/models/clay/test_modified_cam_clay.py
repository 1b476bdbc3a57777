"""Triaxial tests from an isotropic stress, against their closed forms in the stress ratio."""

import numpy as np
import pytest

from ..samples import CAM_CLAY, at_rest, history, make

LAW = make("modified-cam-clay", CAM_CLAY | {"k0_nc": 1})
M, SWELLING, HARDENING = 1.2, 0.011 / 2.07, 0.088 / 2.07
SHEAR_RATIO = 4.5 * (1 - 0.666) / 1.333  # 3G / K
L = 8 / 9


def ratios(first):
    """q / (M p') from first yield to the critical state, from either side."""
    return 1 + (first - 1) * np.geomspace(1, 1e-12, 40001)


def undrained(ocr):
    """Axial strain, p' and q."""
    x = ratios(np.sqrt(ocr - 1))
    p = 100 * (ocr / (1 + x**2)) ** L
    plastic = SWELLING * L / M * (np.log(abs((1 + x) / (1 - x))) - 2 * np.arctan(x))
    elastic = SWELLING * M / SHEAR_RATIO * (x - 2 * L * (x - np.arctan(x)))
    strain = plastic + elastic
    return strain - strain[0] + SWELLING * M * x[0] / SHEAR_RATIO, p, M * x * p


def drained(ocr):
    """Axial strain, volumetric strain and q."""
    a = M / 3
    x = ratios(np.roots([1, ocr * a, 1 - ocr]).max())
    p = 100 / (1 - a * x)
    volume = SWELLING * np.log(p / 100) + HARDENING * np.log(p * (1 + x**2) / (100 * ocr))
    # The integral of 2x / (1 - x^2) d ln(p'c), by partial fractions.
    flow = (
        np.log(1 + x) / (1 + a)
        - np.log(abs(1 - x)) / (1 - a)
        + 2 * a / (1 - a**2) * np.log(1 - a * x)
        - 2 * np.arctan(x)
    )
    shear = 3 * SWELLING / SHEAR_RATIO * np.log(p / 100) + HARDENING / M * (flow - flow[0])
    return shear + volume / 3, volume, M * x * p


def assert_follows(test, column, strain, values, start):
    yielded = test["strain"] >= strain[0]
    assert yielded.sum() > 500
    error = test[column][yielded] - np.interp(test["strain"][yielded], strain, values)
    assert test[column][0] == start
    assert abs(error).max() < 1e-3 * abs(test[column]).max()


@pytest.mark.parametrize("ocr", [1, 1.5, 2.2, 8])
def test_undrained_triaxial(ocr):
    test = history(LAW, "undrained-triaxial", 0.2, steps=1000, ocr=ocr, k0=1)
    strain, p, q = undrained(ocr)
    assert_follows(test, "p_eff_kPa", strain, p, 100)
    assert_follows(test, "q_kPa", strain, q, 0)


@pytest.mark.parametrize("ocr", [1, 8])
def test_drained_triaxial(ocr):
    test = history(LAW, "drained-triaxial", 0.2, steps=1000, ocr=ocr, k0=1)
    strain, volume, q = drained(ocr)
    assert_follows(test, "volumetric_strain", strain, volume, 0)
    assert_follows(test, "q_kPa", strain, q, 0)


@pytest.mark.parametrize("ocr", [1, 2, 8])
def test_undrained_strength_in_one_step(ocr):
    strain = np.array([[-0.2, 0.4, -0.2, 0]])
    stress = LAW.update(*at_rest(LAW, ocr=ocr, k0=1), strain, 0.0).stress[0]
    assert stress[1] - stress[0] == pytest.approx(100 * M * (ocr / 2) ** L, rel=1e-2)


def test_isotropic_compression_is_exact_in_one_step():
    strain = (SWELLING * np.log(6) + HARDENING * np.log(3)) / 3 * np.array([[1, 1, 1, 0]])
    stress, _, state, _ = LAW.update(*at_rest(LAW, ocr=2, k0=1), strain, 0.0)
    assert [*stress[0, :3], state[0, 0]] == pytest.approx([600] * 4, rel=1e-10)


def test_first_ellipse_passes_through_the_past_stress():
    assert at_rest(LAW, 30, ocr=1.2, k0=1)[1][0, 0] == pytest.approx(36)
    law = make("modified-cam-clay", CAM_CLAY)
    assert at_rest(law, 100, ocr=3)[1][0, 0] == pytest.approx(200 + (150 / M) ** 2 / 200)


def test_keys_of_sekiguchi_ohta_alone_are_refused():
    with pytest.raises(ValueError, match="unknown key"):
        make("modified-cam-clay", CAM_CLAY | {"dilatancy": 0.03})
