"""The default horizontal stress of every clay law."""

import numpy as np
import pytest

import clayfem
from clayfem.models import LAWS
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.law import Overburden

from ..samples import at_rest, make

CLAYS = [name for name, law in LAWS.items() if issubclass(law, CriticalStateClay)]
STIFF = {"lambda": 0.11, "kappa": 0.017, "e0": 0.9, "poisson": 0.25, "k0_nc": 0.58}
STIFF |= {"friction_angle": 25}


def inside(law, stress, state):
    return law.outputs(stress, state, 0 * stress)["ocr"]


@pytest.mark.parametrize("name", CLAYS)
def test_any_clay_starts_within_its_surface_and_a_limited_k0_short_of_passive_failure(name):
    rng = np.random.default_rng(14)
    vertical = np.r_[np.full(40, 60.0), np.geomspace(0.01, 300, 40)]
    past = np.r_[np.geomspace(60, 3000, 40), vertical[40:] + 150]
    limited = 0
    for _ in range(60):
        angle, poisson = rng.uniform(18, 45), rng.uniform(0.05, 0.45)
        sine, attraction = np.sin(np.radians(angle)), rng.choice([0, 0, 1, 10])
        k0_nc = (1 - sine) * rng.uniform(0.9, 1.25)
        keys = {"friction_angle": angle, "poisson": poisson, "k0_nc": k0_nc}
        law = make(name, STIFF | keys | {"attraction": attraction})
        stress, state = law.start(Overburden(vertical, past, 0 * past, 0.0), None)
        assert inside(law, stress, state).min() > 1 - 1e-9

        rebound = poisson / (1 - poisson) * (past - vertical)
        swelled = np.maximum(k0_nc * past - rebound, k0_nc * vertical)
        fits = (
            inside(law, np.column_stack([swelled, vertical, swelled, 0 * past]), state) > 1 - 1e-9
        )
        assert stress[fits, 0] == pytest.approx(swelled[fits], rel=1e-12)
        ratio = (stress[~fits, 0] + attraction) / (vertical[~fits] + attraction)
        assert (ratio < (1 + sine) / (1 - sine)).all()
        assert (stress[:, 0] >= k0_nc * vertical * (1 - 1e-9)).all()
        limited += (~fits).sum()
    assert limited > 50


def test_k0_grows_steadily_with_ocr_and_joins_mayne_and_kulhawy():
    law, ocr = make("sekiguchi-ohta", STIFF), np.geomspace(1, 50, 400)
    k0 = at_rest(law, ocr=ocr)[0][:, 0] / 100
    assert -1e-9 < np.diff(k0).min() < np.diff(k0).max() < 0.02
    usual = 0.58 * 20 ** np.sin(np.radians(25))
    assert at_rest(law, ocr=20)[0][0, 0] == pytest.approx(100 * usual)


def test_an_element_test_of_stiff_clay_needs_no_k0():
    test = {"material": "clay", "kind": "oedometer", "vertical_stress": 100, "ocr": 20}
    file = {"material": {"clay": STIFF | {"model": "sekiguchi-ohta"}}}
    rows = clayfem.element(file | {"test": test | {"strain": 1e-3, "steps": 2}}).history
    assert rows["sigma_h_eff_kPa"][0] == pytest.approx(58 * 20 ** np.sin(np.radians(25)))
