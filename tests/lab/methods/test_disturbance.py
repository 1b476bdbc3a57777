import math

import numpy as np
import pytest

from clayfem import lab_disturbance, lab_oedometer
from clayfem.inputs.examples import example_files
from clayfem.lab.methods.disturbance import HONMOKU
from laboratory import synthetic
from support import example

from ..helpers import refusal, shipped, warned, within

LOADS = np.array([0, 10, 20, 40, 80, 160, 320, 640, 1280])


def curve(ratio, table=synthetic.TABLE_3, past=150, loads=LOADS, scatter=0.0):
    e = synthetic.disturbed(loads, past, past / ratio, 1.669, table)
    return {"Stress (kPa)": loads, "e": e + np.random.default_rng(1).normal(0, scatter, len(e))}


@pytest.mark.parametrize(("rcr", "value"), [(0.2, 0.0133), (1.4, 0.119)])
def test_the_branches_of_table_3_meet(rcr, value):
    below, above = HONMOKU.mv_stress(np.array([rcr - 1e-9, rcr + 1e-9]))
    assert below == within(above, 0.1)
    assert below == within(value, 0.4)


def test_the_forward_table_is_eq_14_and_its_integral():
    found = lab_disturbance(
        preconsolidation="4.005 kgf/cm2", residual="0.5 kgf/cm2", e0=1.669, compression_index=0.76
    )
    table, past = found.history, 4.005 * 98.0665
    stress, residual = table["sigma_v_eff_kPa"], past / 8.01
    assert found.summary["disturbance_ratio"] == pytest.approx(8.01)
    assert table["rcr"] == pytest.approx(np.linspace(0, 2, 21))
    assert stress[-1] == pytest.approx(past * 8.01)
    assert table["void_ratio"] == within(synthetic.disturbed(stress, past, residual, 1.669), 1e-7)
    assert table["mv_per_kPa"] * stress == within([*map(synthetic.mv_stress, table["rcr"])], 1e-7)
    loss = 1.669 - table["void_ratio"][10]
    assert table["vdr"][10] == pytest.approx(loss / (0.76 * math.log10(8.01)))
    # The paper finds the sample back on the line of Cc = 0.76 at RCR = 2.
    assert abs(table["vdr"][-1]) < 0.02


@pytest.mark.parametrize("ratio", [1.5, 4, 30])
def test_the_backward_method_restores_what_the_forward_one_disturbed(saved, ratio):
    forward = lab_disturbance(preconsolidation=150, residual=150 / ratio, e0=1.669)
    found = lab_disturbance(saved(forward.history)).summary
    for key in ("preconsolidation_kPa", "disturbance_ratio", "compression_index", "e0"):
        assert found[key] == within(forward.summary[key], 1)
    mv = forward.summary["at_preconsolidation"]["undisturbed_mv_per_kPa"]
    assert found["mv_per_kPa"] == within(mv, 1)


@pytest.mark.parametrize("ratio", [3, 10])
def test_noisy_load_steps_are_restored_within_their_range(saved, ratio):
    found = lab_disturbance(saved(curve(ratio, scatter=0.001))).summary
    low, high = found["ranges"]["preconsolidation_kPa"]
    assert found["preconsolidation_kPa"] == within(150, 5)
    assert 120 < low < 150 < high < 190
    assert not warned(found, "doubtful")


def test_a_sample_that_rejoins_its_virgin_line_is_restored(saved):
    columns = curve(2)
    index = (1.669 - synthetic.disturbed([300], 150, 75, 1.669)[0]) / math.log10(2)
    columns["e"][-3:] = 1.669 - index * np.log10(LOADS[-3:] / 150)
    found = lab_disturbance(saved(columns)).summary
    assert [found["preconsolidation_kPa"], found["compression_index"]] == within([150, index], 1)


def test_a_first_reading_under_load_is_not_taken_for_e0(saved):
    loads = np.geomspace(30, 1500, 12)
    found = lab_disturbance(saved(curve(10, loads=loads))).summary
    assert [found["preconsolidation_kPa"], found["e0"]] == within([150, 1.669], 0.5)


def test_a_refit_finds_another_clays_constants_and_restores_with_them(saved, tmp_path):
    slopes, betas = (1.2, 0.9, 0.1), [0.004]
    for top, low, high in zip((0.2, 1.4), slopes, slopes[1:], strict=False):
        betas.append(betas[-1] * 10 ** ((low - high) * top))
    table = tuple(zip((0.2, 1.4, np.inf), betas, slopes, strict=True))
    loads = np.append(0, np.geomspace(10, 1000, 14))
    samples = {"A": 4, "B": 12}
    columns = {
        "Specimen": np.repeat(list(samples), 15),
        "Residual stress (kPa)": np.repeat([150 / 4, 150 / 12], 15),
        "Stress (kPa)": np.tile(loads, 2),
        "e": np.concatenate([curve(ratio, table, loads=loads)["e"] for ratio in samples.values()]),
    }
    refit = lab_disturbance(saved(columns), tmp_path / "refit", refit=True, preconsolidation=150)
    assert refit.summary["constants"]["beta"] == within(betas, 1)
    assert refit.summary["constants"]["slope"] == within(slopes, 1)
    found = lab_disturbance(
        saved(curve(7, table, past=220)), constants=refit.folder / "constants.csv"
    ).summary
    assert found["preconsolidation_kPa"] == within(220, 1)
    assert not warned(found, "Honmoku")


def test_an_undisturbed_curve_is_not_restored_in_silence(saved):
    path = saved({"Stress (kPa)": synthetic.LOADS, "e": synthetic.compression()})
    assert warned(lab_disturbance(path).summary, "fits this curve poorly")


def test_what_cannot_be_restored_is_refused_with_the_cause(saved):
    with refusal("does not fix the preconsolidation stress"):
        lab_disturbance(short := saved(curve(10, past=3000, loads=np.arange(0, 700, 100))))
    with refusal("too few points"):
        lab_disturbance(saved(curve(4, loads=LOADS[:5])))
    with refusal("a refit needs each sample's history"):
        lab_disturbance(short, refit=True)
    with refusal("residual stress .* is not between zero and"):
        lab_disturbance(preconsolidation=100, residual=100, e0=1.5)


def test_the_footing_example_holds_both_readings_of_its_sample(tmp_path):
    path, footing = shipped("lab-disturbance", tmp_path), example("disturbed-footing")
    restored, usual = lab_disturbance(path).summary, lab_oedometer(path).summary
    in_situ = 70 + 2 * (16 - 9.81)
    assert footing["material"]["clay"]["lambda"] == round(restored["lambda"], 3)
    assert footing["layer"][0]["pop"] == round(restored["preconsolidation_kPa"] - in_situ)
    pop = usual["preconsolidation_kPa"] - in_situ
    flags = f"--set material.clay.lambda={usual['lambda']:.3f} --set layer.clay.pop={pop:.0f}"
    assert flags in example_files("disturbed-footing")["disturbed-footing.toml"].decode("utf-8")
