"""A user's law, as docs/guide/own-law.md writes it."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq

import clayfem
from clayfem.models import LAWS
from support import ROOT


@pytest.fixture(autouse=True)
def _forget_own_laws():
    built_in = dict(LAWS)
    yield
    LAWS.clear()
    LAWS.update(built_in)


def oedometer(model, **test):
    test = {"material": "soil", "kind": "oedometer", "vertical_stress": 50, "k0": 1} | test
    problem = {"material": {"soil": {"model": model}}, "test": test | {"strain": 0.1, "steps": 4}}
    return clayfem.element(problem).history


def test_the_how_to_runs_and_meets_its_closed_forms(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "guide" / "own-law.md").read_text("utf-8")
    names = {"__name__": __name__}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["specimen"].history["p_eff_kPa"][-1] == pytest.approx(400)

    def mean_stress(strain):
        return 120 * np.exp((strain - 0.01 * np.log(1.2)) / 0.1)

    strain = brentq(lambda strain: mean_stress(strain) + 4000 / 3 * strain - 300, 0, 1)
    column = names["column"]
    assert column.history["fill.settlement_m"][-1] == pytest.approx(2 * strain, rel=1e-3)
    assert column.field()["p_c"] == pytest.approx(mean_stress(strain), rel=1e-3)


def test_a_law_that_writes_into_its_arguments_gives_the_same_answer():
    class Careless(clayfem.OwnLaw):
        name = "careless"

        def respond(self, stress, state, strain, duration):
            stress += 1000 * strain
            return stress, 1000 * np.eye(4), state

    assert oedometer("careless")["sigma_v_eff_kPa"][-1] == pytest.approx(150)
    with pytest.raises(clayfem.InputError, match="Add k0"):
        oedometer("careless", k0=None)


@pytest.mark.parametrize(
    ("drift", "tangent", "error", "message"),
    [
        (1, np.eye(4), clayfem.InputError, "changes the stress under no strain"),
        (0, np.zeros((4, 4)), clayfem.InputError, "no elastic stiffness"),
        (0, np.eye(3), ValueError, r"Faulty gave a tangent of shape \(3, 3\)"),
    ],
)
def test_a_faulty_law_is_refused_before_it_runs(drift, tangent, error, message):
    class Faulty(clayfem.OwnLaw):
        name = "faulty"

        def respond(self, stress, state, strain, duration):
            return stress + drift, tangent, state

    with pytest.raises(error, match=message):
        oedometer("faulty")


def test_a_law_needs_a_free_name_and_a_response():
    with pytest.raises(ValueError, match="Choose another name"):

        class Rival(clayfem.OwnLaw):
            name = "elastic"

    with pytest.raises(TypeError, match="no method respond"):

        class Empty(clayfem.OwnLaw):
            name = "empty"


@pytest.mark.parametrize(
    "with_slack",
    [
        lambda found, slack: found._replace(slack=slack),
        lambda found, slack: type(found)(found.stress, found.tangent, found.state, slack=slack),
        lambda found, slack: SimpleNamespace(**found._asdict() | {"slack": slack}),
    ],
    ids=["replaced", "rebuilt", "own object"],
)
def test_a_law_may_use_every_promised_member(with_slack):
    class Overriding(clayfem.OwnLaw):
        name = "overriding"
        state_names = ("past", "depth")
        constrains_volume = True

        @property
        def is_viscous(self):
            return super().is_viscous or self.creeps

        def respond(self, stress, state, strain, duration):
            return stress + 1000 * strain, 1000 * np.eye(4), state

        def first_state(self, stress, past_vertical):
            return np.column_stack([past_vertical, 0 * past_vertical])

        def horizontal_stress(self, overburden):
            return 0.3 * overburden.vertical + 0.1 * overburden.past_vertical

        def initial_state(self, stress, overburden):
            state = super().initial_state(stress, overburden)
            state[:, 1] = overburden.layer_top - overburden.z
            return state

        def update(self, stress, state, strain, duration):
            found = super().update(stress, state, strain, duration)
            assert found.slack is None
            return with_slack(found, np.tile([0.0, 4.0, 0.0, 0.0], (len(stress), 1)))

        def outputs(self, stress, state, strain):
            return super().outputs(stress, state, strain) | {"vertical_strain": strain[:, 1]}

    results = clayfem.run(
        {
            "mesh": {"radius": 1, "divisions": [1, 2]},
            "initial": {"surcharge": 100},
            "layer": [{"name": "soil", "material": "soil", "thickness": 2, "ocr": 2}],
            "material": {
                "soil": {"model": "overriding", "unit_weight": 9.81, "permeability": 1e-9}
            },
            "load": [{"name": "fill", "on": "top"}],
            "drain": [{"on": "top"}],
            "probe": [{"name": "middle", "at": [0.5, -0.5]}],
            "stage": [{"drained": True, "loads": {"fill": 10}}],
        }
    )
    # The slack carries 4 of the 10 kPa, and the modulus of 1000 kPa the rest.
    assert results.history["fill.settlement_m"][-1] == pytest.approx(2 * 0.006)
    assert results.history["middle.sigma_h_eff_kPa"][0] == pytest.approx(50)
    field = results.field()
    assert field["vertical_strain"] == pytest.approx(0.006)
    assert field["past"] == pytest.approx(200)
    assert sorted(field["depth"]) == pytest.approx([0.5, 1.5])
