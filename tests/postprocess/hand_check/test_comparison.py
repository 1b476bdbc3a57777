"""A run beside its hand check. Every value is assumed."""

import csv

import numpy as np
import pytest

import clayfem
from sites import CLAY, DAY, ELASTIC, MODULUS, POISSON, footing, site
from support import command

CREEPING = CLAY | {"creep": {"alpha": 0.004, "rate": 0.004 / DAY}}
SURCHARGE = {"initial": {"surcharge": 20}}


def checked(problem):
    summary = clayfem.run(problem).summary
    return summary["hand_check"], " ".join(w for w in summary["warnings"] if "hand check" in w)


def test_a_column_only_loses_volume():
    found, warning = checked(site(CLAY, {"drained": True, "loads": {"wide": 40}}, **SURCHARGE))
    assert found["volume_loss_m"] == pytest.approx(found["settlement_m"], rel=4e-3)
    assert found["sideways_flow_m"] == pytest.approx(0, abs=1e-5)
    assert found["comparable"]
    assert not warning


def test_undrained_ground_only_flows_and_is_not_compared():
    found, warning = checked(footing(ELASTIC, {"duration": 0, "loads": {"footing": 40}}))
    assert found["sideways_flow_m"] == pytest.approx(found["computed_m"], rel=0.03)
    assert not found["comparable"]
    assert not warning


def test_the_split_in_a_deep_elastic_bed_is_boussinesqs():
    problem = footing(ELASTIC, {"drained": True, "loads": {"footing": 40}})
    problem["mesh"], problem["layer"][0]["thickness"] = {"radius": 400, "coarseness": 2}, 400
    found, _ = checked(problem)
    # In a half-space the volume lost on the axis is (1 - 2 nu) / (1 - nu) of the settlement.
    share = (1 - 2 * POISSON) / (1 - POISSON)
    assert found["volume_loss_m"] / found["computed_m"] == pytest.approx(share, rel=0.02)


@pytest.mark.parametrize(("ocr", "load"), [(1.0, 40), (1.3, 0), (1.6, 0)])
def test_creep_by_hand_is_that_of_a_column(ocr, load):
    stage = {"loads": {"wide": load}, "ramp": 0, "duration": "100 years"}
    problem = site(CREEPING | {"permeability": 1e-6}, stage, divisions=[1, 4], **SURCHARGE)
    problem["layer"][0] |= {"ocr": ocr, "k0": 0.55}  # the method knows no change of K0
    found, warning = checked(problem)
    assert found["settlement_m"] + found["creep_m"] == pytest.approx(found["computed_m"], rel=0.03)
    assert "creeps from the start" in warning


def test_slow_creep_with_no_load_is_that_of_a_column():
    problem = site(CREEPING, {"duration": "30 years"}, divisions=[1, 4], **SURCHARGE)
    problem["layer"][0]["ocr"] = 2.2
    found, _ = checked(problem)
    assert found["creep_without_load_m"] == pytest.approx(found["computed_m"], rel=0.03)


def test_the_warning_blames_the_law_that_spreads():
    found, warning = checked(footing(CLAY, {"drained": True, "loads": {"footing": 15}}))
    assert found["computed_m"] > 1.5 * found["settlement_m"]
    assert 'Try model = "s-clay1s" for material.clay' in warning
    assert "near failure" not in warning


def test_the_warning_blames_a_load_near_failure():
    tresca = ELASTIC | {"model": "mohr-coulomb", "cohesion": 10, "friction_angle": 0}
    problem = footing(tresca, {"drained": True, "loads": {"footing": 52}})
    problem["layer"][0]["k0"] = 1
    assert "52 kPa, 5.2 times its undrained strength" in checked(problem)[1]


def test_a_run_that_stops_has_its_hand_figure_and_no_comparison():
    tresca = ELASTIC | {"model": "mohr-coulomb", "cohesion": 10, "friction_angle": 0}
    problem = footing(tresca, {"drained": True, "loads": {"footing": 200}})
    problem["layer"][0]["k0"] = 1
    with pytest.raises(clayfem.AnalysisStoppedError) as stopped:
        clayfem.run(problem)
    summary = stopped.value.results.summary
    assert summary["hand_check"]["settlement_m"] > 0
    assert summary["hand_check"]["computed_m"] is None
    assert not any("hand check" in warning for warning in summary["warnings"])


def test_a_checker_can_repeat_the_table(tmp_path):
    stages = [{"drained": True, "loads": {"wide": load}} for load in (60, 25)]
    problem = site(CLAY | {"attraction": 3}, *stages, output={"fields": False}, **SURCHARGE)
    problem["layer"][0] |= {"pop": 30, "name": "<b>clay"}
    summary = clayfem.run(problem, tmp_path).summary
    with (tmp_path / "hand-check.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    total = 0
    for row in ({k: float(v) for k, v in row.items() if v and k != "layer"} for row in rows):
        first, past, most, last = (
            row[f"{key}_kPa"] + row["attraction_kPa"]
            for key in ("initial", "yield", "greatest", "final")
        )
        up = row["recompression_ratio"] * np.log10(past / first * last / most)
        up += row["compression_ratio"] * np.log10(most / past)
        total += up * (row["top_m"] - row["bottom_m"])
    assert total == pytest.approx(summary["hand_check"]["settlement_m"])
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<h2>Hand check</h2>" in page
    assert "<b>clay" not in page


def test_check_prints_the_figure_and_the_strengths(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command("example", "tank")
    overrides = ("material.clay.model=sekiguchi-ohta", "mesh.coarseness=3")
    assert command("check", "tank.toml", *(f"--set={one}" for one in overrides)) == 0
    printed = capsys.readouterr().out
    assert "final settlement of 485 mm" in printed
    row = next(line for line in printed.splitlines() if line.startswith("  soft clay   -6 "))
    vertical, *found = map(float, row.split()[3:])
    ratio, plastic, at_rest = 1.2872, 0.84, 3 * 0.45 / 2.1
    middle = 0.7 * vertical * ratio * np.exp(-plastic)
    lean = np.exp(plastic * at_rest / ratio)
    assert found == pytest.approx([middle / 2 * lean, middle / 3**0.5, middle / 2 / lean], rel=5e-3)


def test_the_last_of_a_rebound_is_no_disagreement():
    waiting = {"loads": {"wide": 0}, "until": {"consolidation": 0.93}}
    found, warning = checked(site(ELASTIC, {"drained": True, "loads": {"wide": 60}}, waiting))
    assert found["computed_m"] == pytest.approx(0.07 * 60 * 4 / MODULUS, rel=0.01)
    assert found["comparable"]
    assert not warning


def test_heavy_overconsolidation_is_named_where_it_is_the_cause():
    problem = site(CLAY, {"drained": True, "loads": {"wide": 100}}, divisions=[1, 4], **SURCHARGE)
    problem["layer"][0]["ocr"] = 50
    assert "heavily overconsolidated" in checked(problem)[1]
