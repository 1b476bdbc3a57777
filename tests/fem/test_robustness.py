"""The solver finishes, or says plainly why it cannot."""

import json

import numpy as np
import pytest
import tomlkit

import clayfem
from robustness.collapse_loads import measure, stored
from robustness.families import member
from robustness.trial import run_to_end
from sites import CLAY, DAY, ELASTIC, footing, site
from support import ROOT, command

TRESCA = ELASTIC | {"model": "mohr-coulomb", "young": 6000, "cohesion": 20, "friction_angle": 0}
CREEPING = CLAY | {"permeability": 1e-11, "creep": {"alpha": 0.004, "rate": 1e-9}}
COARSE = {"mesh.coarseness": 2, "mesh.divisions": None}


@pytest.mark.parametrize("seed", [*range(11), 24, 101])
def test_a_random_problem_finishes_and_balances(seed):
    assert run_to_end(member("base", seed), stored()["base", 3, seed], 3).fault is None


def test_a_light_lift_of_sand_on_deep_creeping_clay_is_no_collapse():
    chosen = member("base", 82)
    del chosen.unit_problem["stage"][1:]
    assert run_to_end(chosen, stored()["base", 3, 82], 3).fault is None


def test_the_stored_collapse_loads_are_those_of_todays_problems():
    measured = measure(member("base", 5), 3).pressure_kPa
    assert measured == pytest.approx(stored()["base", 3, 5].pressure_kPa, rel=0.05)


def stopped(problem, **overrides):
    with pytest.raises(clayfem.AnalysisStoppedError) as caught:
        clayfem.run(problem, overrides=overrides)
    return caught.value.results


@pytest.mark.parametrize("kind", ["flexible", "rigid"])
def test_a_load_beyond_collapse_stops_near_prandtls_load(kind, tmp_path, capsys):
    stage = {"duration": 0, "loads": {"footing": 300}}
    problem = footing(TRESCA, stage, kind=kind, geometry="plane-strain", mesh={"radius": 8})
    (tmp_path / "strip.toml").write_text(tomlkit.dumps(problem), "utf-8")
    assert command("run", tmp_path / "strip.toml", "-o", tmp_path / "out") == 3
    assert "collapse" in capsys.readouterr().err
    summary = json.loads((tmp_path / "out" / "summary.json").read_bytes())
    reached = clayfem.read_results(tmp_path / "out").history["footing.pressure_kPa"][-1]
    assert reached == pytest.approx((2 + np.pi) * 20, rel=0.03)
    assert summary["status"] == "stopped"
    assert f"{reached:.3g} kPa" in summary["reason"]


@pytest.mark.parametrize("timing", [{"duration": 0}, {"duration": DAY}])
def test_clay_collapses_too(timing):
    results = stopped(footing(CLAY, timing | {"loads": {"footing": 400}}), **COARSE)
    assert "collapse" in results.summary["reason"]
    assert results.history["footing.pressure_kPa"][-1] < 100


@pytest.mark.parametrize("name", ["layered-clay", "thin-crust"])
def test_a_plate_that_sinks_through_layers_is_collapse_and_soon_found(name):
    source = ROOT / "benchmarks" / "robustness" / f"{name}.toml"
    summary = stopped(source, **{"mesh.coarseness": 3}).summary
    assert summary["stop"]["kind"] == "collapse"
    assert summary["iterations"] < 600


def test_creep_rupture_under_a_steady_load_is_collapse():
    stages = {"duration": 100, "loads": {"footing": 36}}, {"name": "hold", "duration": 3e8}
    results = stopped(footing(CREEPING | {"permeability": 0}, *stages), **COARSE)
    assert "collapse" in results.summary["reason"]
    assert results.history["stage"][-1] == "hold"


def test_large_strains_get_a_warning_with_their_place():
    peat = CLAY | {"lambda": 0.6, "kappa": 0.06, "e0": 2.5}
    stage = {"drained": True, "loads": {"wide": 60}}
    (warning,) = clayfem.run(site(peat, stage, initial={"surcharge": 5})).summary["warnings"]
    assert "beyond small-strain theory" in warning
    assert "z = -0.0" in warning


def test_softening_gets_a_warning():
    """A drained triaxial test of heavily overconsolidated clay."""
    stage = {"drained": True, "loads": {"wide": {"settlement": 0.4}}}
    specimen = site(
        CLAY | {"unit_weight": 9.81},
        stage,
        divisions=[1, 2],
        initial={"surcharge": 20},
        support=[{"on": "bottom", "fix": "z"}],
        load=[{"name": "wide", "on": "top", "kind": "rigid"}],
    )
    results = clayfem.run(specimen, overrides={"layer.clay.ocr": 12, "layer.clay.k0": 1})
    (warning,) = results.summary["warnings"]
    assert "depends on the mesh" in warning
