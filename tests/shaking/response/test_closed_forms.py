"""The column against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jv

import clayfem
from clayfem.shaking.response.spectra import response_spectra

VELOCITY = 200 * np.sqrt(1 - 2 * 0.05**2 + 2j * 0.05 * np.sqrt(1 - 0.05**2))  # by eq. 3
ROCK = {"vs": 800, "unit_weight": "2.5 t/m3"}


def amplification(frequencies, contrast=0, mass=0):
    """Of the uniform layer, with this impedance over the rock's, under this mass over its own."""
    angle = 2 * np.pi * frequencies * 20 / VELOCITY
    cosine, sine = np.cos(angle), np.sin(angle)
    return 1 / (cosine - mass * angle * sine + 1j * contrast * (sine + mass * angle * cosine))


@pytest.mark.parametrize("held", ["base", "top"])
@pytest.mark.parametrize(
    ("rock", "at", "mass"),
    [(None, "outcrop", 0), (ROCK, "within", 0), (ROCK, "outcrop", 0), (ROCK, "outcrop", 10)],
)
def test_a_sweep_of_a_uniform_layer(uniform, rock, at, mass, held):
    sine = {"amplitude": "1 gal", "frequencies": [0.5, 15], "at": at, "held": held, "points": 60}
    file = uniform | {"bedrock": rock, "column": {"surface_mass": mass}, "sine": [sine]}
    results = clayfem.shake(file)
    curve = results.tables["resonance.csv"]
    contrast = 2 * VELOCITY / (2.5 * 800) if rock and at == "outcrop" else 0
    exact = np.abs(amplification(curve["frequency_hz"], contrast, mass / 40))
    assert curve["amplification"] == pytest.approx(exact, rel=1e-9)
    fine = np.linspace(1, 3, 400_001)
    exact = np.abs(amplification(fine, contrast, mass / 40))
    (peak,) = results.summary["resonance" if held == "base" else "resonance_top_held"]
    assert peak["frequency_hz"] == pytest.approx(fine[exact.argmax()], rel=1e-5)
    assert peak["amplification"] == pytest.approx(exact.max(), rel=1e-6)


def test_the_transfer_function_and_the_motions_of_a_uniform_layer(uniform, motion):
    file = uniform | {"bedrock": ROCK, "record": [{"file": motion}], "output": {"depths": [7.3]}}
    tables = clayfem.shake(file).tables
    contrast, transfer = 2 * VELOCITY / (2.5 * 800), tables["transfer.csv"]
    found = transfer["amplification"] * np.exp(1j * np.radians(transfer["phase_deg"]))
    assert found == pytest.approx(amplification(transfer["frequency_hz"], contrast), rel=1e-9)
    motions, profile = tables["motion-1.csv"], tables["profiles.csv"]
    count = len(motions["time_s"])
    frequencies = np.fft.rfftfreq(count, 0.02) + 1e-9
    surface = np.fft.rfft(motions["input_gal"]) * amplification(frequencies, contrast)
    number = 2 * np.pi * frequencies / VELOCITY
    for name, depth in (("surface", 0), ("depth_7.3", 7.3), ("base", 20)):
        exact = np.fft.irfft(surface * np.cos(number * depth), count)
        assert motions[f"{name}_gal"] == pytest.approx(exact, abs=1e-5)
    slopes = np.sin(number * profile["depth_m"][:, None]) / (number * VELOCITY**2)
    strains = np.abs(np.fft.irfft(surface / 100 * slopes, count)).max(axis=1)
    assert profile["strain"] == pytest.approx(strains, rel=1e-5)


@pytest.mark.parametrize("exponent", [0.5, 1.0])
def test_the_first_frequency_of_a_modulus_that_grows_with_depth(uniform, exponent):
    order = (exponent - 1) / (2 - exponent)
    root = brentq(lambda x: jv(order, x), 1, 3)
    # The velocity is 200 m/s at the base, where p' is two thirds of the weight.
    exact = root * (2 - exponent) / 2 * 200 / 20 / (2 * np.pi)
    law = {"reference_stress": "26.66666667 tf/m2", "g0_exponent": exponent}
    uniform["material"]["soil"] |= law
    (column,) = clayfem.shake(uniform | {"column": {"water_depth": "dry"}}).summary["columns"]
    assert column["first_frequency_hz"] == pytest.approx(exact, rel=1e-3)


def test_g0_follows_from_a_first_frequency(uniform):
    del uniform["material"]["soil"]["vs"]
    results = clayfem.shake(uniform | {"column": {"first_frequency": "3 Hz"}})
    assert results.tables["column.csv"]["vs_m_s"] == pytest.approx(4 * 20 * 3, rel=1e-10)
    assert not results.summary["warnings"]


def test_stress_and_yamadas_modulus_under_a_water_table():
    file = {
        "column": {"water_depth": 2, "surcharge": 10},
        "layer": [{"material": "clay", "thickness": 10, "sublayers": 5, "k0": 0.7, "ocr": 4}],
        "material": {
            "clay": {"model": "yamada", "unit_weight": 17, "plasticity": 40, "ocr_exponent": 0.5}
        },
    }
    column, depth = clayfem.shake(file).tables["column.csv"], np.array([1, 3, 5, 7, 9])
    mean = 0.8 * (10 + 17 * depth - 9.81 * np.maximum(depth - 2, 0))
    assert column["p_eff_kPa"] == pytest.approx(mean)
    assert column["g0_kPa"] == pytest.approx(2 * 3400 * 40**-0.7 * mean)


@pytest.mark.parametrize(("kind", "ratio"), [("sine", 1.0), ("record", 0.65)])
def test_every_sublayer_ends_on_its_curves(box, motion, kind, ratio):
    record = {"file": motion, "time_scale": 0.2, "peak": "100 gal"}
    shaking = record if kind == "record" else {"amplitude": "60 gal"}
    profile = clayfem.shake(box | {kind: [shaking]}).tables["profiles.csv"]
    root = np.sqrt(1.59 * profile["depth_m"] * 2 / 3)  # of p' in tf/m2
    share = ratio * profile["strain"] / (6e-4 * root)
    assert profile["g_kPa"] == pytest.approx(1258 * 9.80665 * root / (1 + share))
    assert profile["damping"] == pytest.approx(0.3 / (1 + 1 / share))


def test_a_long_sine_record_gives_the_steady_state(box, write):
    """The two analyses share no iteration: one descends the column, the other repeats it."""
    times = np.arange(0, 30, 0.005)
    envelope = np.sin(np.pi / 2 * np.minimum(np.minimum(times, 30 - times) / 10, 1)) ** 2
    path = write("sine.csv", {"t": times, "a (gal)": 40 * envelope * np.sin(14 * np.pi * times)})
    sine = {"amplitude": "40 gal", "frequencies": [7, 13], "points": 7}
    results = clayfem.shake(box | {"sine": [sine], "record": [{"file": path, "strain_ratio": 1}]})
    steady = results.tables["resonance.csv"]["amplification"][0]
    assert results.summary["records"][0]["amplification"] == pytest.approx(steady, rel=2e-3)


def test_spectra_of_a_sine_that_swells_slowly():
    times, periods = np.arange(0, 200, 0.02), np.array([0.02, 0.1, 0.25, 1.0])
    ground = np.sin(np.pi * times / 200) ** 2 * np.sin(2 * np.pi * times / 0.25 + 0.3)
    spectra, ratio = response_spectra(ground, 0.02, periods, 0.05), periods / 0.25
    gain = 1 / np.abs(1 - ratio**2 + 0.1j * ratio)
    assert spectra.pseudo_acceleration == pytest.approx(gain, rel=3e-3)
    assert spectra.acceleration == pytest.approx(gain * np.abs(1 + 0.1j * ratio), rel=3e-3)
    assert spectra.velocity == pytest.approx(gain * ratio * periods / (2 * np.pi), rel=3e-3)
