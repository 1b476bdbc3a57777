import csv
import json

import numpy as np
import pytest
import tomlkit
from scipy import stats

import clayfem
from clayfem.api.studies import sweep_case
from clayfem.runs.cases import prepare_case
from clayfem.studies.runners.workers import Workers
from clayfem.studies.sweep.statistics import exceedance, sensitivity
from clayfem.studies.sweep.study import Sweep
from support import command

YOUNG, LOAD = "material.clay.young", "stage.consolidation.loads.fill"
FINAL = {"name": "final", "of": "fill.settlement"}


def sweep(column, output=None, **table):
    return clayfem.sweep(column | {"sweep": table}, output, workers=1)


def design(column, **table):
    return np.array(Sweep(prepare_case(column | {"sweep": table})).design.rows)


def test_a_grid_gives_a_row_for_each_combination(column, tmp_path):
    parameters = {YOUNG: ["0.9 MPa", 1800], LOAD: {"min": 50, "max": 100, "count": 2}}
    results = sweep(column, tmp_path, parameters=parameters)
    with (tmp_path / "runs.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    inputs = [(float(row[f"{YOUNG}_kPa"]), float(row[f"{LOAD}_kPa"])) for row in rows]
    assert inputs == [(900, 50), (900, 100), (1800, 50), (1800, 100)]
    settlements = [float(row["fill.settlement_m"]) for row in rows]
    assert settlements == pytest.approx([0.05, 0.1, 0.025, 0.05], rel=2e-3)
    assert results.table["base.excess_pore_pressure.peak_kPa"] == pytest.approx([50, 100] * 2, 1e-3)
    assert results.history["fill.settlement_m.median"][-1] == pytest.approx(0.05, rel=2e-3)
    assert json.loads((tmp_path / "summary.json").read_bytes())["status"] == "completed"


def test_results_are_taken_at_a_time_or_a_stage(column, exact):
    column["mesh"]["divisions"] = [1, 16]
    column["stage"].append({"name": "off", "loads": {"fill": 0}, "drained": True})
    wanted = [
        FINAL | {"name": "a", "at": "2e6 s"},
        FINAL | {"name": "b", "at": "consolidation"},
        FINAL,
    ]
    table = sweep(column, parameters={YOUNG: [900]}, result=wanted).table
    assert table["a_m"] == pytest.approx(exact.settlement([2e6]), rel=0.01)
    assert table["b_m"] == pytest.approx(0.1, rel=2e-3)
    assert table["final_m"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("method", ["latin-hypercube", "sobol"])
def test_samples_are_seeded_and_fill_every_stratum(column, method):
    spreads = {
        YOUNG: ({"mean": "1 MPa", "sd": 100}, stats.norm(1000, 100)),
        "material.clay.poisson": ({"min": 0.1, "max": 0.3}, stats.uniform(0.1, 0.2)),
        LOAD: ({"min": 10, "max": 1000, "scale": "log"}, stats.loguniform(10, 1000)),
        "material.clay.permeability": (
            {"median": "1e-7 cm/s", "factor": 3},
            stats.lognorm(np.log(3) / stats.norm.ppf(0.95), scale=1e-9),
        ),
        "layer.clay.ocr": ({"mean": 1, "sd": 1, "min": 1}, stats.halfnorm(1, 1)),
    }
    table = {"method": method, "samples": 32, "parameters": {k: v[0] for k, v in spreads.items()}}
    rows = design(column, **table)
    for values, (_, law) in zip(rows.T, spreads.values(), strict=True):
        assert sorted((32 * law.cdf(values)).astype(int)) == list(range(32))
    assert (design(column, **table) == rows).all()
    assert (design(column, **table, seed=1) != rows).all()


def test_the_chance_of_a_limit_is_that_of_the_closed_form(column):
    # The settlement is over 0.1 m where young is under 900 kPa: in a quarter of the cases.
    parameters = {YOUNG: {"min": 800, "max": 1200}, "material.clay.unit_weight": [17, 19]}
    wanted = [FINAL | {"limit": "100 mm"}]
    column["stage"] = [{"loads": {"fill": 100}, "drained": True}]
    results = sweep(column, method="sobol", samples=16, parameters=parameters, result=wanted)
    figures = results.summary["results"]["final"]
    assert figures["exceedance"]["probability"] == 0.25
    expected = stats.binomtest(4, 16).proportion_ci(0.9, "wilson")
    assert figures["exceedance"]["interval"] == pytest.approx(expected)
    first = figures["sensitivity"]["ranking"][0]
    assert (first["key"], first["trend"]) == (YOUNG, "falls")
    assert first["share"] > 0.98


def test_the_ranking_finds_bends_and_choices():
    a, b, c, d = stats.qmc.Sobol(4, seed=1).random(256).T * 2 - 1
    inputs = {"a": a.tolist(), "b": b.tolist(), "c": ["xy"[int(v > 0)] for v in c], "d": d.tolist()}
    found = sensitivity(inputs, a + 3 * b**2 + 0.4 * np.sign(c) + a * d)
    variances = {"b": 9 * 4 / 45, "a": 1 / 3, "c": 0.16, "d": 0}
    total = sum(variances.values()) + 1 / 9
    assert [one["key"] for one in found["ranking"]] == list(variances)
    shares = [one["share"] for one in found["ranking"]]
    assert shares == pytest.approx([own / total for own in variances.values()], abs=0.01)
    assert [one["trend"] for one in found["ranking"][:2]] == ["varies", "rises"]


def test_inputs_that_move_together_are_not_ranked():
    assert sensitivity({"a": [1, 2, 3, 4], "b": [2, 4, 6, 8]}, np.arange(4.0)) is None


def test_a_run_without_a_result_never_counts_as_safe():
    found = exceedance(np.array([1, 3, np.nan, 1]), 2, is_sample=False)
    assert (found["probability_at_least"], found["probability"]) == (0.25, 0.5)


def test_a_failed_run_is_a_row_with_its_reason(column, tmp_path):
    column["stage"][0]["name"] = "=load"
    results = sweep(column, tmp_path, parameters={YOUNG: [900, -1], "title": ["<b>=1"]})
    assert results.table["status"].tolist() == ["completed", "refused"]
    assert results.table["reason"][1].startswith("material.clay.young: -1.0 is out of range")
    assert "1 of 2 runs gave no result" in results.summary["warnings"][0]
    assert "nan" not in (tmp_path / "runs.csv").read_text("utf-8")
    assert "<b>=1" not in (tmp_path / "report.html").read_text("utf-8")


def test_a_sweep_in_which_every_run_fails_is_stopped(column):
    with pytest.raises(clayfem.AnalysisStoppedError, match="outside the mesh"):
        sweep(column, parameters={"probe.base.at.2": [5, 6]})


def test_an_anisotropic_permeability_stays_so(column):
    column["material"]["clay"]["permeability"] = {"horizontal": "3e-7 cm/s", "vertical": 1e-9}
    table = {"parameters": {"material": {"clay": {"permeability": [2e-9]}}}}
    settings = Sweep(prepare_case(column | {"sweep": table})).design.settings(0)
    expected = {"horizontal": 6e-9, "vertical": 2e-9}
    assert settings["material.clay.permeability"] == pytest.approx(expected, rel=1e-9, abs=0)


def test_an_interrupted_sweep_resumes(column, tmp_path):
    source = column | {"sweep": {"parameters": {YOUNG: [700, 800, 900, 1000]}}}

    def interrupt(share, label):
        if share >= 0.75:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep_case(prepare_case(source), tmp_path, Workers(1), interrupt)
    assert json.loads((tmp_path / "summary.json").read_bytes())["status"] == "stopped"
    assert (tmp_path / "runs.csv").read_text("utf-8").count("completed") == 3
    journal = tmp_path / "finished-runs.jsonl"
    journal.write_bytes(journal.read_bytes()[:-30])  # as a kill might leave it

    labels = []
    resumed, _ = sweep_case(
        prepare_case(source), tmp_path, Workers(1), lambda *a: labels.append(a[1])
    )
    assert [label[:6] for label in labels] == ["2 of 4", "3 of 4", "4 of 4"]
    fresh = clayfem.sweep(source, workers=1)
    assert (resumed.table["fill.settlement_m"] == fresh.table["fill.settlement_m"]).all()


def test_only_runs_of_the_same_input_are_reused(column, tmp_path):
    sweep(column, tmp_path, parameters={YOUNG: [900, 1000]})
    assert sweep(column, tmp_path, parameters={YOUNG: [800, 900]}).summary["resumed_runs"] == 1
    column["stage"][0]["loads"]["fill"] = 50
    results = sweep(column, tmp_path, parameters={YOUNG: [900]})
    assert results.table["fill.settlement_m"] == pytest.approx(0.05, rel=2e-3)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"parameters": {"material.clay.yung": [1]}}, 'Did you mean "young"'),
        ({"parameters": {"layer.sand.ocr": [1]}}, 'no entry is named "sand"'),
        ({"parameters": {YOUNG: ["3 m"]}}, "is a length, not a stress"),
        ({"parameters": {YOUNG: [-1, -2]}}, "the runs are refused"),
        ({"parameters": {YOUNG: 3}}, "it has no range"),
        ({"parameters": {YOUNG: {"min": 1, "max": 2}}}, "count: missing"),
        ({"parameters": {YOUNG: {"min": 2, "max": 1, "count": 2}}}, "not above min"),
        ({"parameters": {YOUNG: {"mean": 2, "sd": 1}}}, "has to be sampled"),
        ({"parameters": {"mesh.refine": {"min": 0, "max": 1, "count": 2}}}, "no continuous number"),
        ({"parameters": {"layer.clay.ocr": [1], "layer.clay.pop": [1]}}, "sets the same thing"),
        ({"parameters": {"sweep.seed": [1]}}, "no input of the analysis"),
        ({"parameters": {YOUNG: [1], LOAD: [1, 2]}, "method": "list"}, "Give each as many"),
        ({"parameters": {YOUNG: [1]}, "method": "sobol"}, "samples: missing"),
        ({"parameters": {YOUNG: [1]}, "method": "sobol", "samples": 10**9}, "at most 100000"),
        ({"parameters": {YOUNG: [1] * 400, LOAD: [1] * 400}}, "160,000 runs"),
        ({"parameters": {YOUNG: [1]}, "result": [{"of": "fil.settlement"}]}, '"fill.settlement"'),
        ({"parameters": {YOUNG: [1]}, "result": [FINAL | {"at": "9 years"}]}, "within the stages"),
        ({"parameters": {YOUNG: [1]}, "result": [FINAL, FINAL]}, "Give each a name"),
        (None, "sweep: missing"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(column, tmp_path, capsys, table, message):
    path = tmp_path / "column.toml"
    path.write_text(tomlkit.dumps(column | ({"sweep": table} if table else {})), encoding="utf-8")
    assert command("sweep", path, "-o", tmp_path / "out") == 2
    error = capsys.readouterr().err
    assert message in error
    assert "column.toml: sweep" in error
    assert not (tmp_path / "out").exists()
