"""S-CLAY1S through the public functions: the tank, and the law beside the other features."""

import csv

import numpy as np
import pytest
import pyvista
import tomlkit

import clayfem
from sites import CLAY, DAY, footing, history, refusal, site
from support import command, example

NATURAL = CLAY | {"model": "s-clay1s", "k0_nc": 0.5}
SENSITIVE = NATURAL | {"bonding": {"amount": 8}, "Calpha": 0.015, "ck": 0.7}
# The oedometer method's, with Boussinesq's stresses.
BY_HAND = 0.486


def tank_settlement(**keys):
    tank = example("tank")
    tank["material"]["clay"] |= keys
    return history(tank, **{"mesh.coarseness": 2})["centre.settlement_m"][-1]


def test_the_tank_settles_a_little_more_than_by_the_oedometer_method():
    assert BY_HAND < tank_settlement() < 1.45 * BY_HAND


def test_with_no_rotation_and_one_m_the_tank_settles_as_under_a_separate_ellipse():
    assert tank_settlement(rotation={"rate": 0}, M_extension=1.2872) == pytest.approx(0.6, rel=0.03)


def test_a_column_with_a_profile_of_e0_follows_the_virgin_line():
    soil = NATURAL | {"M": None, "dilatancy": 0.05, "unit_weight": 9.81}
    stage = {"drained": True, "loads": {"wide": 40}}
    problem = site(soil, stage, initial={"surcharge": 40}, divisions=[1, 8])
    rows = history(problem, **{"layer.clay.e0": [2.0, 1.0], "layer.clay.k0": 0.5})
    # The stress doubles, and 1/(1 + e0) has the mean ln(3/2).
    assert rows["top.settlement_m"][-1] == pytest.approx(4 * 0.2 * np.log(2) * np.log(1.5), 0.02)


def test_it_resumes_with_drains_and_shows_its_state(tmp_path):
    wicks = {"name": "wicks", "spacing": 1.5, "pattern": "square", "diameter": 0.05, "depth": 4}
    stages = [{"duration": 20 * DAY, "loads": {"footing": 20}}, {"duration": 200 * DAY}]
    tables = {"drain_field": [wicks], "probe": [{"name": "middle", "at": [0, -1.5]}]}
    first = footing(SENSITIVE, stages[0], output={}, **tables)
    whole = first | {"stage": stages}
    clayfem.run(first, tmp_path)
    resumed = clayfem.run(whole, tmp_path, resume=True).history["footing.settlement_m"]
    np.testing.assert_allclose(resumed, history(whole)["footing.settlement_m"], rtol=1e-6)

    start, *_, end = map(pyvista.read, sorted((tmp_path / "fields").glob("*.vtu")))
    np.testing.assert_allclose(start["inclination"], (0.75**2 + 3 * 0.75 - 1.3**2) / 3, rtol=1e-6)
    np.testing.assert_allclose(start["bonding"], 8, rtol=1e-6)
    assert end["bonding"].max() < 8
    assert np.ptp(end["inclination"]) > 0.02
    assert "final yield surface" in (tmp_path / "report.html").read_text("utf-8")


def test_a_sweep_varies_and_a_fit_recovers_the_bonding(tmp_path):
    key, stage = "material.clay.bonding.amount", {"duration": 100 * DAY, "loads": {"wide": 40}}
    soil = NATURAL | {"bonding": {"amount": 2}, "permeability": None, "free_draining": True}
    problem = site(soil, stage, initial={"surcharge": 30}, divisions=[1, 2])
    sweep = {"parameters": {key: [0, 4]}, "result": [{"name": "s", "of": "top.settlement"}]}
    clayfem.sweep(problem | {"sweep": sweep}, tmp_path / "sweep", workers=1)
    with (tmp_path / "sweep" / "runs.csv").open(encoding="utf-8-sig") as file:
        plain, bonded = (float(row["s_m"]) for row in csv.DictReader(file))
    assert bonded > 1.1 * plain

    rows = history(problem, **{key: 4})
    readings = np.column_stack([rows["time_s"], rows["top.settlement_m"]])
    np.savetxt(tmp_path / "a.csv", readings, delimiter=",", header="time (s),top (m)", comments="")
    gauge = {
        "file": str(tmp_path / "a.csv"),
        "column": "top",
        "probe": "top",
        "quantity": "settlement",
    }
    study = {"measured": [gauge], "fit": {"parameters": {key: {"min": 0.5, "max": 20}}}}
    found = clayfem.fit(problem | study, workers=1).summary["parameters"]
    assert found[key]["value"] == pytest.approx(4, rel=0.03)


def test_check_shows_the_derived_values_and_the_bound(tmp_path, capsys):
    (tmp_path / "tank.toml").write_text(tomlkit.dumps(example("tank")), encoding="utf-8")
    assert command("check", tmp_path / "tank.toml") == 0
    printed = " ".join(capsys.readouterr().out.split())
    for words in ("M_extension 0.90073", "inclination 0.2283", "rotation.shear 10", "bounded"):
        assert words in printed


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"bonding": {"amount": -1}}, ("bonding.amount", "at least 0")),
        ({"rotation": {"rate": -5}}, ("rotation.rate", "at least 0")),
        ({"M_extension": 0.3}, ("M_extension", "from 0.72 to 1.62")),
        ({"anisotropy": {}}, ("anisotropy", "does not take", '"sekiguchi-ohta"')),
    ],
)
def test_what_it_cannot_take_is_refused_by_name(keys, words):
    message = refusal(site(NATURAL | keys, {"duration": DAY}))
    assert all(word in message for word in words), message
