import json
from functools import partial

import numpy as np
import pytest
import tomlkit
from scipy.optimize import curve_fit

import clayfem
from clayfem.runs.cases import prepare_case
from clayfem.runs.study_run import perform
from clayfem.studies.fit.observational import asaoka, hyperbolic
from clayfem.studies.fit.search import Search
from clayfem.studies.fit.study import Fit
from clayfem.studies.runners.workers import Workers
from support import command
from verification.exact.terzaghi import Terzaghi

YOUNG, PERMEABILITY = "material.clay.young", "material.clay.permeability"


def fit(source):
    return clayfem.fit(source, workers=1).summary


def holds(figure, truth):
    return figure["low"] < truth < figure["high"]


def closed_form(young, permeability):
    keys = {"thickness": 1, "load": 100, "water_unit_weight": 10}
    return Terzaghi(constrained_modulus=young / 0.9, permeability=permeability, **keys)


def test_the_command_agrees_with_a_fit_of_the_closed_form(gauged, tmp_path, capsys):
    source = gauged(file="synthetic.csv")
    source["fit"]["target_settlement"] = ["76.4 mm", "1 m"]
    source["fit"]["model_error"] = False  # The closed form's range is that of the parameters.
    path, output = tmp_path / "site.toml", tmp_path / "out"
    path.write_text(tomlkit.dumps(source), encoding="utf-8")
    assert command("fit", path, "-o", output, "--workers", 1) == 0
    summary = json.loads((output / "summary.json").read_bytes())
    assert summary["warnings"] == []

    times, *readings = np.loadtxt(tmp_path / "synthetic.csv", delimiter=",", skiprows=1)[:20].T
    readings = np.concatenate(readings)

    def exact(_, young, permeability):
        model = closed_form(young, permeability * 1e-9)
        return np.r_[model.settlement(times), model.pressure(1, times)]

    best, covariance = curve_fit(exact, None, readings, (900, 1), 0.02 * readings, True)
    young, permeability = summary["parameters"].values()
    assert [young["value"], permeability["value"] * 1e9] == pytest.approx(best, rel=0.015)
    sd = np.sqrt(np.diag(covariance))
    assert [young["sd"], permeability["sd"] * 1e9] == pytest.approx(sd, rel=0.1)
    assert young["high"] - young["low"] == pytest.approx(3.29 * sd[0], rel=0.1)
    assert summary["correlation"][0][1] == pytest.approx(covariance[0, 1] / sd.prod(), abs=0.03)

    forecast = summary["forecast"]
    final = forecast["final_settlement_m"]
    assert [final["value"], final["low"]] == pytest.approx(
        [90 / young[k] for k in ("value", "high")], 2e-3
    )
    # Terzaghi's time factors are 0.5 at 76.4 % and 0.848 at 90 %.
    first, never, ninety = (target["time_s"] for target in forecast["targets"])
    assert [first["value"], ninety["value"]] == pytest.approx([5e6, 8.48e6], rel=0.05)
    assert never["value"] is None
    assert summary["measured"]["plate"]["kept_back"] == 20
    assert summary["measured"]["plate"]["kept_back_in_band"] >= 16
    assert "Asaoka" in capsys.readouterr().out

    (tmp_path / "synthetic.csv").unlink()
    rerun = clayfem.run(output / "fitted.toml", overrides={"output.fields": False})
    assert rerun.history["fill.settlement_m"][-1] == pytest.approx(final["value"], rel=2e-3)


def test_two_parameters_that_act_as_a_product_are_undetermined(gauged):
    # Pore pressure feels cv alone, and cv is in proportion to young times permeability.
    source = gauged(["piezometer"])
    source["fit"]["model_error"] = False
    summary = fit(source)
    young, permeability = summary["parameters"].values()
    assert not young["determined"]
    assert not permeability["determined"]
    assert young["value"] * permeability["value"] == pytest.approx(900e-9, rel=0.05)
    assert summary["determined_products"] == [{YOUNG: 1, PERMEABILITY: 1}]
    assert f"they fix only {YOUNG} * {PERMEABILITY}." in summary["warnings"][0]
    # The settlement may be anything that the bounds allow, but its pace is known.
    final = summary["forecast"]["final_settlement_m"]
    assert final["high"] > 50 * final["low"]
    ninety = summary["forecast"]["targets"][0]["time_s"]
    assert ninety["high"] < 1.2 * ninety["low"]


def test_a_prior_on_one_of_them_determines_the_other(gauged):
    source = gauged(["piezometer"])
    source["fit"]["parameters"][YOUNG] = {"median": 900, "factor": 1.2}
    young, permeability = fit(source)["parameters"].values()
    assert [young[key] for key in ("low", "value", "high")] == pytest.approx([750, 900, 1080], 0.01)
    assert not young["determined"]
    assert permeability["determined"]
    assert holds(permeability, 1e-9)


def test_derivatives_are_free_of_the_noise_of_steps_and_meshes(gauged):
    # The steps are coarse, and the mesh is graded anew where the permeabilities differ threefold.
    source = gauged(["plate"]) | {"mesh": {"radius": 0.5}, "solver": {"tolerance": 0.02}}
    source["material"]["base"] = source["material"]["clay"] | {"permeability": 2e-9 / 3 * 1.0001}
    source["layer"] = [
        {"name": "clay", "material": "clay", "thickness": 0.5},
        {"name": "base", "material": "base", "thickness": 0.5},
    ]
    source["fit"]["parameters"] = {PERMEABILITY: source["fit"]["parameters"][PERMEABILITY]}
    study = Fit(prepare_case(source))
    with Workers(1).start(partial(perform, study.job), 1) as runner:
        search = Search(study.parameters, study.gauges, runner, lambda *_: None)
        search.record_steps(search.point)
        slopes = [search.jacobian(search.point + shift)[:-1, 0] for shift in (-0.05, -0.03, 0)]
    # The last difference is taken backward, so their middles are evenly spaced.
    assert slopes[2] == pytest.approx(2 * slopes[1] - slopes[0], rel=2e-3)


def test_readings_after_the_cutoff_only_test_the_forecast(gauged):
    def drift(name, values):
        return values * np.where(np.arange(40) < 20, 1, 1.3)

    source = gauged(["plate"], alter=drift, accuracy=None)
    del source["fit"]["parameters"][PERMEABILITY]
    summary = fit(source)
    assert summary["parameters"][YOUNG]["value"] == pytest.approx(900, rel=0.02)
    assert "The forecast fails this test" in summary["warnings"][0]
    assert summary["measured"]["plate"]["accuracy_used"] == pytest.approx(0.02 * 0.043, rel=0.5)


def test_a_gauge_that_counts_from_its_first_reading_and_stages_that_end_too_soon(gauged):
    source = gauged(["plate"], alter=lambda name, values: values + 7, zero="first", accuracy="1 mm")
    del source["fit"]["parameters"][PERMEABILITY]
    source["stage"][0]["duration"] = 5.6e6
    forecast = fit(source)["forecast"]
    assert holds(forecast["final_settlement_m"], 0.1)
    assert holds(forecast["targets"][0]["time_s"], 8.48e6)


def test_a_model_that_cannot_follow_the_readings_is_said_to_be_wrong(gauged):
    source = gauged(["plate"], noise=0.001, accuracy="0.1 %")
    source["fit"]["parameters"] = {YOUNG: {"min": 1100, "max": 3000}}
    summary = fit(source)
    assert summary["parameters"][YOUNG]["value"] == pytest.approx(1100, rel=1e-3)
    for words in ("ends at a bound", "misses its readings", "follows a trend"):
        assert words in " ".join(summary["warnings"])


def test_a_mesh_that_biases_the_fit_is_pointed_out(gauged):
    source = gauged(["plate"], noise=0) | {"mesh": {"radius": 0.5, "divisions": [1, 5]}}
    del source["fit"]["parameters"][YOUNG]
    summary = fit(source)
    row = summary["parameters"][PERMEABILITY]
    assert abs(row["without_mesh_error"] - 1e-9) < 0.3 * abs(row["value"] - 1e-9)
    assert summary["warnings"][0].startswith("mesh: it is too coarse")


def test_a_stage_that_waits_is_given_its_time(gauged):
    source = gauged(["piezometer"])
    del source["fit"]["parameters"][YOUNG]
    source["stage"] = [{"name": "wait", "loads": {"fill": 100}, "until": {"consolidation": 0.5}}]
    # Terzaghi's time factor is 0.197 at 50 %. The readings go on after that.
    end = fit(source)["forecast"]["stage_end_times_s"]["wait"]
    assert end["low"] < end["value"] == pytest.approx(1.97e6, rel=0.04)


def test_a_first_guess_on_a_plateau_is_left(gauged):
    source = gauged(["piezometer"])
    source["fit"]["parameters"] = {PERMEABILITY: {"min": 1e-13, "max": 1e-7, "start": 1e-12}}
    assert fit(source)["parameters"][PERMEABILITY]["value"] == pytest.approx(1e-9, rel=0.05)


def test_a_first_guess_that_does_not_run_stops_the_fit(gauged):
    source = gauged()
    source["fit"]["parameters"] = {"material.clay.poisson": {"min": 0, "max": 1, "start": 0.7}}
    with pytest.raises(clayfem.AnalysisStoppedError, match=r"first guess.*poisson"):
        fit(source)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"measured": None}, "A fit needs readings"),
        ({"fit": None}, "fit: missing"),
        ({"fit.cutoff": "1 day"}, "0 readings fall within"),
        ({"fit.cutoff": "2025-01-01"}, "is a date, and the analysis has no start"),
        ({"fit.forecast": "fil"}, 'Did you mean "fill"'),
        ({"fit.target_degree": 90}, "below 1"),
        ({f"fit.parameters.{YOUNG}.max": None}, "its range is open"),
        ({f"fit.parameters.{YOUNG}.start": 1}, "outside the parameter's range"),
        ({f"fit.parameters.{YOUNG}.sd": 1}, "mean: missing"),
    ],
)
def test_bad_input_is_refused(gauged, overrides, message):
    with pytest.raises(clayfem.InputError, match=message):
        clayfem.fit(gauged(), overrides=overrides)


def test_asaoka_is_exact_for_an_exponential():
    times = np.linspace(0, 300, 601)
    found = asaoka(times, 2 - 1.5 * np.exp(-times / 200), 20)
    assert found.final == pytest.approx(2, rel=1e-4)
    assert found.time_to(1.8) == pytest.approx(200 * np.log(7.5), rel=1e-3)
    assert found.time_to(2.1) is None


def test_the_hyperbolic_method_is_exact_for_a_hyperbola():
    times = np.linspace(50, 300, 26)
    found = hyperbolic(times, 0.3 + (times - 50) / (100 + 0.5 * (times - 50)), 50)
    assert found.final == pytest.approx(2.3)
    assert found.time_to(1.3) == pytest.approx(250)
    assert found.settlement(np.array([250.0])) == pytest.approx(1.3)


@pytest.mark.parametrize("method", [asaoka, hyperbolic])
@pytest.mark.parametrize("power", [0, 1, 2])
def test_neither_answers_unless_settlement_is_slowing(method, power):
    times = np.arange(20.0)
    assert method(times, times**power, 0) is None
