import math

import numpy as np
import pytest

from clayfem.models.law import InitialStateError, YieldState

from ..samples import CLAY, TAMURA, VARIABLE, at_rest, history, make

LAW = make("sekiguchi-ohta", TAMURA)
M, L, ETA0, B = 0.088 / (0.027 * 2.07), 8 / 9, 0.75, 2 / 3
COMPRESSION = 100 * B * M * math.exp(-L + L * ETA0 / M)
EXTENSION = 100 * B * M * math.exp(-L - L * ETA0 / M)
SHEAR = 100 * B * M / math.sqrt(3) * math.exp(-L)
OEDOMETER = 100 * math.exp(0.05 * 2.07 / 0.099)


@pytest.mark.parametrize(
    ("kind", "strain", "column", "expected"),
    [
        ("undrained-triaxial", 0.2, "q_kPa", COMPRESSION),
        ("undrained-triaxial", -0.2, "q_kPa", EXTENSION),
        ("simple-shear", 0.3, "tau_kPa", SHEAR),
        ("oedometer", 0.05, "sigma_v_eff_kPa", OEDOMETER),
        ("oedometer", 0.05, "sigma_h_eff_kPa", OEDOMETER / 2),
    ],
)
def test_closed_forms(kind, strain, column, expected):
    assert history(LAW, kind, strain)[column][-1] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("strain", "measure", "expected"),
    [
        ((-0.1, 0.2, -0.1, 0), (-1, 1, 0, 0), COMPRESSION),
        ((0.1, -0.2, 0.1, 0), (1, -1, 0, 0), EXTENSION),
        ((0, 0, 0, 0.35), (0, 0, 0, 1), SHEAR),
        ((0, 0.05, 0, 0), (0, 1, 0, 0), OEDOMETER),
    ],
)
def test_closed_forms_in_one_step(strain, measure, expected):
    stress = LAW.update(*at_rest(LAW), np.array([strain], float), 0.0).stress
    assert stress[0] @ measure == pytest.approx(expected, rel=1e-2)


def test_strength_grows_with_ocr():
    test = history(LAW, "undrained-triaxial", 0.2, ocr=4, k0=0.5)
    assert test["q_kPa"][-1] == pytest.approx(COMPRESSION * 4**L, rel=1e-3)


@pytest.mark.parametrize("x", [0.1, 1.0, 2.0])
def test_variable_kappa_recompresses_by_its_closed_form(x):
    law = make("sekiguchi-ohta", TAMURA | VARIABLE | {"k0_nc": 1})
    volumetric = (0.001 * x + 0.02 * x**2 / (2 * math.log(8))) / 2.07
    strain = volumetric / 3 * np.array([[1, 1, 1, 0]])
    stress = law.update(*at_rest(law, ocr=8, k0=1), strain, 0.0).stress
    assert stress[0, :3] == pytest.approx(100 * math.exp(x), rel=1e-9)


def test_variable_kappa_joins_the_virgin_line():
    law = make("sekiguchi-ohta", TAMURA | VARIABLE | {"k0_nc": 1})
    volumetric = (0.011 * math.log(8) + 0.099 * math.log(2)) / 2.07
    test = history(law, "isotropic", volumetric, steps=3, ocr=8, k0=1)
    assert test["p_eff_kPa"][-1] == pytest.approx(1600, rel=1e-5)


def test_swelling_from_the_past_stress_is_elastic():
    stress, _ = at_rest(LAW, ocr=3)
    assert stress[0, 0] == pytest.approx(150 - 200 * 0.333 / 0.667)


def test_impossible_starts_are_refused():
    with pytest.raises(InitialStateError, match="outside the yield surface") as caught:
        at_rest(LAW, ocr=np.array([4, 1, 4]), k0=1)
    assert caught.value.point == 1
    with pytest.raises(InitialStateError, match="no effective stress"):
        at_rest(LAW, vertical=0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "exactly one of M, dilatancy and friction_angle"),
        ({"M": 1, "dilatancy": 0.03}, "each set the strength"),
        ({"M": 1, "kappa": 0.2}, "not below lambda"),
        ({"M": 0.7}, "beyond failure"),
        ({"M": 1.0, "k0_nc": 0.3}, "between 0.4 and 1"),  # (3 - M) / (3 + 2 M)
        ({"dilatancy": 0.001}, "beyond 90 degrees"),
    ],
)
def test_impossible_parameters_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        make("sekiguchi-ohta", CLAY | keys)


def test_outputs_tell_hardening_from_softening():
    stress, state = at_rest(LAW, ocr=np.array([2, 1, 20]), k0=0.5)
    strain = np.array([[0, 0, 0, 0], [0, 0.01, 0, 0], [-0.02, 0.04, -0.02, 0]])
    stress, _, state, _ = LAW.update(stress, state, strain, 0.0)
    outputs = LAW.outputs(stress, state, strain)
    expected = [YieldState.ELASTIC, YieldState.HARDENING, YieldState.SOFTENING]
    assert outputs["yield_state"].tolist() == expected
    assert outputs["ocr"] == pytest.approx([2, 1, 1])
    assert outputs["void_ratio"] == pytest.approx([1.07, 1.07 - 0.0207, 1.07])
