"""Bonded clay that softens even where it is confined. Every value is assumed."""

import numpy as np
import pytest

import clayfem
from clayfem.inputs.build.case import read_case
from sites import CLAY, site

SENSITIVE = CLAY | {"model": "s-clay1s", "lambda": 0.35, "k0_nc": 0.47}


@pytest.mark.parametrize(("rate", "softens"), [(6.5, False), (8.5, True)])
def test_the_warning_comes_where_an_oedometer_softens(rate, softens):
    clay = SENSITIVE | {"bonding": {"amount": 20, "rate": rate}}
    test = {"material": "clay", "kind": "oedometer", "vertical_stress": 50, "strain": 0.05}
    history = clayfem.element({"material": {"clay": clay}, "test": test}).history
    assert (np.diff(history["p_eff_kPa"]).min() < 0) == softens

    problem = site(clay, {"drained": True, "loads": {"wide": 30}}, initial={"surcharge": 20})
    warnings = read_case(problem).warnings
    # 21 x 2.5 / (20 x 0.31 x 1.133) = 7.47
    assert ["bonding.rate below 7.4," in text for text in warnings] == [True] * softens
