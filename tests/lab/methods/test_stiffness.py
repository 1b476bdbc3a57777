import tomllib

import numpy as np
import pytest

import clayfem
from clayfem import lab_anisotropy, lab_bender, lab_plasticity
from laboratory import synthetic
from support import shared_file

from ..helpers import refusal, shipped, warned, within

METHODS = ("start_to_start", "peak_to_peak", "cross_correlation")
TIME = np.arange(1000) * 2e-6
SENT, HEARD = synthetic.bender_shot(TIME, 1e4, 1e-3)
NOISE = np.random.default_rng(0).normal(0, 0.03, len(TIME))


def trace(received, sent=SENT):
    return {"Time (us)": 1e6 * TIME, "Transmitter": sent, "Receiver": received}


def velocities(summary):
    return [summary[method]["velocity_m_s"] for method in METHODS]


def test_an_instruments_export_gives_the_velocities_of_its_workbook():
    path = shared_file("data/bender_element_pybe_rawdata.csv")
    found = lab_bender(path, distance="144.44 mm").summary
    assert velocities(found)[1:] == within([200.6, 203.4], 1)
    assert found["start_to_start"]["shear_modulus_kPa"] is None


@pytest.mark.parametrize(
    "flaw",
    [0.15 * synthetic.bender_shot(TIME, 1e4, 3e-4)[1], 2 * SENT, 500 * TIME],
    ids=["a P wave", "cross-talk", "drift"],
)
def test_the_arrival_is_found_in_a_flawed_trace(saved, flaw):
    found = lab_bender(saved(trace(HEARD + flaw + NOISE)), distance=0.15, density=1.8).summary
    assert velocities(found) == within([150] * 3, 0.5)
    assert found["start_to_start"]["shear_modulus_kPa"] == within(1.8 * 150**2, 1)


def test_shots_are_averaged_and_the_delay_is_taken_off(saved):
    shots = [
        synthetic.bender_shot(TIME, f, travel) for f, travel in ((5e3, 1.02e-3), (2e4, 0.82e-3))
    ]
    paths = [saved(trace(heard, sent)) for sent, heard in shots]
    found = lab_bender(paths, distance=0.1, delay="20 us", density="2 g/cm3").summary
    assert velocities(found) == within([112.5] * 3, 0.3)
    assert found["peak_to_peak"]["shear_modulus_kPa"] == within(100**2 + 125**2, 0.3)
    assert [shot["frequency_Hz"] for shot in found["shots"]] == within([5e3, 2e4], 2)
    assert warned(found, "The shots differ")


def test_a_reversed_receiver_is_noticed(saved):
    path = saved(trace(NOISE - HEARD))
    assert warned(lab_bender(path, distance=0.1).summary, "--invert")
    assert velocities(lab_bender(path, distance=0.1, invert=True).summary) == within([100] * 3, 0.5)


@pytest.mark.parametrize("received", [NOISE, SENT + NOISE, 0 * NOISE, NOISE + np.sin(314 * TIME)])
def test_a_trace_without_an_arrival_is_refused(saved, received):
    with refusal("no arrival"):
        lab_bender(saved(trace(received)), distance=0.1)


def test_a_trace_needs_its_times_and_its_distance(saved):
    with refusal("Give --sample-rate"):
        lab_bender(saved({"Sent": SENT, "Received": HEARD}), distance=0.1)
    with refusal("Give --distance"):
        lab_bender(saved(trace(HEARD)))
    with refusal("144.44 m is out of range"):
        lab_bender(saved(trace(HEARD)), distance=144.44)


@pytest.mark.parametrize(
    ("specimen", "moduli"), [("V", "vh hh hv"), ("H1", "hv hv vh"), ("H2", "hh vh hh")]
)
def test_waves_map_to_moduli_by_the_papers_table_1(saved, specimen, moduli):
    for wave, modulus in zip(("vh", "hh", "hv"), moduli.split(), strict=True):
        path = saved({"Specimen": [specimen] * 2, "Wave": [wave] * 2, "Vs (m/s)": [100, 100]})
        assert lab_anisotropy(path, density=1.8).summary[f"shear_{modulus}_kPa"] == within(
            18e3, 1e-6
        )


def test_moduli_are_compared_at_one_void_ratio(saved):
    columns = {"Specimen": "VV", "Wave": ["vh", "hh"], "e": [0.7, 1.0], "G (MPa)": [100, 100]}
    found = lab_anisotropy(saved(columns), e0=0.7).summary
    assert found["shear_vh_kPa"] == pytest.approx(1e5)
    assert found["shear_ratio"] == pytest.approx((1.47**2 / 1.7) / (1.17**2 / 2))
    assert found["material"] is None


def test_the_shipped_tests_give_their_ratios_at_any_stress(tmp_path):
    found = lab_anisotropy(shipped("lab-anisotropy", tmp_path), stress=150, e0=1.1).summary
    assert [found["shear_ratio"], found["undrained"]["young_ratio"]] == within([1.89, 1.45], 2)
    assert found["shear_vh_kPa"] == within(8e3 * 1.07**2 / 2.1 * 150**0.5, 2)


@pytest.mark.parametrize("ratios", [{}, {"poisson_vh": 0.2, "poisson_hh": 0.05}])
def test_undrained_moduli_give_a_skeleton_that_has_them_when_undrained(ratios):
    found = lab_anisotropy(
        young_vertical="100 MPa", young_horizontal="145 MPa", drainage="undrained", **ratios
    ).summary
    assert found["undrained"]["shear_hh_kPa"] == within(0.569 * 1e5, 0.1)
    assert found["drained"] is None
    clay = found["material"]
    across, within_plane = (
        -clay["poisson_vh"] / clay["young_vertical"],
        1 / clay["young_horizontal"],
    )
    sideways = -clay["poisson_hh"] * within_plane
    compliance = np.array(
        [
            [within_plane, sideways, across],
            [sideways, within_plane, across],
            [across, across, 1 / clay["young_vertical"]],
        ]
    )
    # The pore pressure that keeps the volume takes this much off each compliance.
    undrained = np.diag(compliance) - compliance.sum(axis=0) ** 2 / compliance.sum()
    assert 1 / undrained == within([145e3, 145e3, 100e3], 0.05)
    assert clay["young_vertical"] < 0.9 * found["undrained"]["young_vertical_kPa"]


def test_a_simulated_drained_test_gives_back_its_modulus(saved):
    soil = {"young_vertical": 5e4, "young_horizontal": 8e4, "poisson_vh": 0.1, "poisson_hh": 0.1}
    soil |= {"model": "cross-anisotropic", "shear_vh": 2e4}
    test = {
        "kind": "drained-triaxial",
        "vertical_stress": 100,
        "k0": 1,
        "strain": 1e-4,
        "steps": 30,
    }
    curve = saved(
        clayfem.element({"material": {"a": soil}, "test": test | {"material": "a"}}).history
    )
    columns = {
        "Specimen": ["V", "H", "V"],
        "Test": ["drained", "drained", "vh"],
        "Modulus (MPa)": ["", 80, 20],
        "File": [curve.name, "", ""],
    }
    with refusal("holds no number"):
        lab_anisotropy(saved(columns))
    found = lab_anisotropy(saved(columns | {"Stress (kPa)": [100] * 3})).summary["material"]
    assert {key: found[key] for key in soil} == soil


def test_drained_and_undrained_moduli_are_never_mixed(saved):
    with refusal("Give --drainage"):
        lab_anisotropy(young_vertical=1e5, young_horizontal=1.45e5)
    columns = {"Specimen": "VH", "Test": ["drained", "undrained"], "Modulus (MPa)": [100, 145]}
    found = lab_anisotropy(saved(columns)).summary
    assert found["material"] is None
    assert warned(found, "both drained or both undrained")


def test_plasticity_gives_yamadas_eq_4_and_table_2():
    found = lab_plasticity(ip="50 %", stress="1 bar").summary
    assert found["g0_kPa"] == pytest.approx(3400 * 50**-0.7 * 100)
    curves = found["curves"]
    assert curves["strain"] == pytest.approx(
        np.array([0.0001, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1]) / 100
    )
    assert curves["g_over_g0"] == pytest.approx(
        [1, 0.969, 0.902, 0.862, 0.755, 0.646, 0.5105, 0.3205, 0.2055, 0.1295]
    )
    assert 100 * np.array(curves["damping_ratio"]) == pytest.approx(
        [1.169, 1.5565, 2.334, 2.7355, 3.9875, 5.567, 7.6255, 11.01, 13.172, 15.2055]
    )
    assert found["material"]["lambda"] == 0.365
    assert warned(found, "unconfirmed")
    assert not warned(found, "outside the range")


@pytest.mark.parametrize("ip", [2, 6, 112])
def test_a_plasticity_outside_the_tested_range_is_named(ip):
    assert warned(lab_plasticity(ip=ip, stress=100).summary, "outside the range 6.5 to 111")


def first_modulus(text, stress):
    """Of the file's clay, in simple shear from this all-round stress."""
    test = {"kind": "simple-shear", "material": "clay", "vertical_stress": stress, "k0": 1}
    tables = tomllib.loads(text) | {"test": test | {"ocr": 4, "strain": 1e-7, "steps": 1}}
    return clayfem.element(tables).history["tau_kPa"][-1] / 1e-7


def test_the_fragments_give_a_clay_its_small_strain_modulus(tmp_path):
    lab_plasticity(tmp_path / "ip", ip=50, stress=100)
    clay = (tmp_path / "ip" / "material.toml").read_text("utf-8")
    assert first_modulus(clay, 100) == within(3400 * 50**-0.7 * 100, 0.01)

    options = {"distance": 0.1, "density": 1.8, "stress": 100, "ip": 50}
    found = lab_bender(shipped("lab-bender", tmp_path), tmp_path / "wave", **options).summary
    # Yamada's G/G0 is 0.755 at 0.025 %, and 0.646 at 0.05 %.
    assert found["small_strain"]["gamma07"] == within(2.5e-4 * 2 ** (0.033 / 0.109), 0.1)
    text = clay.replace("small_strain", "# small_strain")
    text += (tmp_path / "wave" / "small-strain.toml").read_text("utf-8")
    assert first_modulus(text, 400) == within(
        2 * found["start_to_start"]["shear_modulus_kPa"], 0.01
    )
