"""A void ratio that reaches zero."""

import re

import pytest

import clayfem

from ...sites import CLAY, ELASTIC, site


def named(problem):
    return [text for text in clayfem.run(problem).summary["warnings"] if "void ratio" in text]


@pytest.mark.parametrize(("pressure", "expected"), [(700, None), (1000, 0.5 - 1.5 * 1000 / 2400)])
def test_it_is_named_once_the_strain_passes_the_porosity(pressure, expected):
    stage = {"loads": {"wide": pressure}, "drained": True}
    found = named(site(ELASTIC | {"e0": 0.5}, stage, divisions=[1, 2]))
    values = [float(re.search(r"reaches (\S+)\. ", text)[1]) for text in found]
    assert values == ([] if expected is None else [pytest.approx(expected, abs=0.01)])


def test_peat_with_no_stress_at_its_surface_is_told_its_place_and_mend():
    peat = CLAY | {"lambda": 1.9, "kappa": 0.2, "e0": 8, "unit_weight": 10.8}
    problem = site(peat, {"loads": {"wide": 60}, "drained": True}, divisions=[1, 8])
    (warning,) = named(problem)
    assert re.match(r"layer\.clay: .* z = -0\.25 m.* pop .* attraction", warning)
    problem["layer"][0]["pop"] = 10
    assert not named(problem)
