"""The inverse analysis gives back the column that made its motions."""

import tomllib

import numpy as np
import pytest

import clayfem
from clayfem.shaking.response.column import complex_modulus
from support import command

DEPTHS = np.linspace(0, 2, 7)
SWEEP = {
    "amplitude": ["30 gal", "100 gal", "250 gal"],
    "held": "top",
    "frequencies": [6, 13],
    "points": 8,
}


def inverse_of(box, *measurements, leave_out=(), **inverse):
    sand = {key: value for key, value in box["material"]["sand"].items() if key not in leave_out}
    tables = {"inverse": {"depths": DEPTHS, **inverse}, "measurement": list(measurements)}
    return box | {"material": {"sand": sand}, **tables}


def with_noise(records, share, seed):
    """White noise of this share of each record's own peak."""
    peaks = np.abs(records).max(axis=1, keepdims=True)
    return records + share * peaks * np.random.default_rng(seed).normal(size=records.shape)


def as_table(times, records):
    return {"time (s)": times} | {f"a{k} (gal)": record for k, record in enumerate(records)}


@pytest.fixture
def earthquake(box, motion):
    record = {"file": motion, "time_scale": 0.2, "peak": "120 gal"}
    tables = clayfem.shake(box | {"record": [record], "solver": {"tolerance": 1e-12}}).tables
    motions = tables["motion-1.csv"]
    records = np.array([values for key, values in motions.items() if key.startswith("depth")])
    return motions["time_s"], records, tables["profiles.csv"]


@pytest.fixture
def steady(box):
    """Records of 20.3 cycles at resonance, with an offset."""
    results = clayfem.shake(box | {"sine": [{"amplitude": "40 gal"}]})
    profile, peak = results.tables["profiles.csv"], results.summary["resonance"][0]
    omega, moduli = (
        2 * np.pi * peak["frequency_hz"],
        complex_modulus(profile["g_kPa"], profile["damping"]),
    )
    amplitudes, stress = [peak["top_gal"]], 0
    for modulus in moduli:
        angle, impedance = omega / 3 * np.sqrt(1.59 / modulus), np.sqrt(1.59 * modulus) / omega
        above = amplitudes[-1]
        amplitudes.append(above * np.cos(angle) - stress * np.sin(angle) / impedance)
        stress = stress * np.cos(angle) + above * np.sin(angle) * impedance
    times = np.linspace(0, 20.3 / peak["frequency_hz"], 2000)
    return times, np.real(np.outer(amplitudes, np.exp(1j * omega * times))) + 3, profile


@pytest.mark.parametrize(("kind", "source"), [("earthquake", "earthquake"), ("sine", "steady")])
def test_records_without_noise_give_the_column_to_round_off(box, write, request, kind, source):
    times, records, true = request.getfixturevalue(source)
    measurement = {"file": write("sensors.csv", as_table(times, records)), "kind": kind}
    found = clayfem.shake(inverse_of(box, measurement)).tables["inverse.csv"]
    for key in ("g_kPa", "damping", "strain"):
        assert found[key] == pytest.approx(true[key], rel=1e-8)


@pytest.mark.parametrize(("kind", "source"), [("earthquake", "earthquake"), ("sine", "steady")])
def test_noise_of_two_percent_leaves_g_within_ten(box, write, request, kind, source):
    times, records, true = request.getfixturevalue(source)
    measurements = [
        {
            "file": write(f"{seed}.csv", as_table(times, with_noise(records, 0.02, seed))),
            "kind": kind,
        }
        for seed in range(5)
    ]
    found = clayfem.shake(inverse_of(box, *measurements)).tables["inverse.csv"]
    errors = found["g_kPa"] / np.tile(true["g_kPa"], 5) - 1
    assert np.abs(errors).max() < 0.1
    # The stated errors are the true ones, to within what 30 points can show.
    assert 0.5 < np.sqrt(np.mean((errors / found["g_relative_error"]) ** 2)) < 2


def test_the_lumped_method_is_the_papers_equations(box, write):
    moduli = complex_modulus(np.linspace(4000, 12000, 6), np.linspace(0.2, 0.05, 6))
    springs, masses = 3 * moduli, 1.59 / 3 * np.array([0.5, 1, 1, 1, 1, 1])
    stretch = np.eye(6, 7) - np.eye(6, 7, 1)
    stiffness, omega = stretch.T @ np.diag(springs) @ stretch, 2 * np.pi * 9
    free = np.linalg.solve(stiffness[:6, :6] - omega**2 * np.diag(masses), -stiffness[:6, 6])
    motion = 0.1 * np.append(free, 1)
    table = {"f": [9.0] * 7, "depth (m)": DEPTHS, "real": motion.real, "imag": motion.imag}
    measurement = {"file": write("a.csv", table), "kind": "amplitudes", "unit": "m/s2"}
    found = clayfem.shake(inverse_of(box, measurement, method="lumped")).tables["inverse.csv"]
    assert complex_modulus(found["g_kPa"], found["damping"]) == pytest.approx(moduli, rel=1e-9)
    assert found["strain"] == pytest.approx(3 * np.abs(np.diff(motion)) / omega**2, rel=1e-9)


@pytest.fixture
def amplitudes(box):
    return clayfem.shake(box | {"sine": [SWEEP]}).tables["amplitudes.csv"]


@pytest.mark.parametrize("from_frequency", [False, True])
def test_the_fit_gives_a_file_that_shakes_alike(box, amplitudes, write, tmp_path, from_frequency):
    original = clayfem.shake(box | {"sine": [{"amplitude": "40 gal"}]}).summary
    if from_frequency:
        box["column"]["first_frequency"] = original["columns"][0]["first_frequency_hz"]
    measurement = {"file": write("a.csv", amplitudes), "kind": "amplitudes"}
    file = inverse_of(box, measurement, leave_out=("g0", "reference_strain", "max_damping"))
    fit = clayfem.shake(file, tmp_path / "out").summary["materials"]["sand"]
    keys = "g0_kPa", "reference_strain", "damping_strain", "max_damping"
    assert [fit[key] for key in keys] == pytest.approx([1258 * 9.80665, 6e-4, 6e-4, 0.3], rel=1e-7)
    assert ("g0" in fit["relative_errors"]) != from_frequency
    fragment = tomllib.loads((tmp_path / "out" / "fitted.toml").read_text("utf-8"))
    again = clayfem.shake(fragment | {"sine": [{"amplitude": "40 gal"}]}).summary
    for key in ("frequency_hz", "amplification"):
        assert again["resonance"][0][key] == pytest.approx(original["resonance"][0][key], rel=1e-4)


def test_two_materials_under_one_frequency(box, write):
    sand = box["material"]["sand"]
    box["material"]["gravel"] = sand | {"g0": 30000, "reference_strain": 3e-4}
    box["layer"] = [{"material": name, "thickness": 1, "sublayers": 3} for name in box["material"]]
    results = clayfem.shake(box | {"sine": [SWEEP | {"frequencies": [6, 20]}]})
    box["column"]["first_frequency"] = results.summary["columns"][0]["first_frequency_hz"]
    measurement = {"file": write("a.csv", results.tables["amplitudes.csv"]), "kind": "amplitudes"}
    file = inverse_of(box, measurement, leave_out=("g0", "reference_strain"))
    file["material"]["gravel"] = file["material"]["sand"]
    fits = clayfem.shake(file).summary["materials"]
    assert fits["gravel"]["g0_kPa"] == pytest.approx(30000)
    assert [fit["reference_strain"] for fit in fits.values()] == pytest.approx([6e-4, 3e-4])


def test_noisy_amplitudes_of_one_column_are_fitted_together(box, write):
    linear = {"model": "linear", "damping": 0.1}
    sand = {key: box["material"]["sand"][key] for key in ("unit_weight", "g0", "reference_stress")}
    box["material"]["sand"] = sand | linear
    sine = {"amplitude": "10 gal", "frequencies": [5, 40], "points": 36}
    tables = clayfem.shake(box | {"sine": [sine]}).tables
    table, noise = tables["amplitudes.csv"], np.random.default_rng(0).normal(0, 0.02, (2, 7 * 36))
    table["amplitude_gal"] *= 1 + noise[0] / 2**0.5
    table["phase_deg"] += np.degrees(noise[1]) / 2**0.5
    measurement = {"file": write("a.csv", table), "kind": "amplitudes", "noise": "2 %"}
    found = clayfem.shake(inverse_of(box, measurement | {"together": True})).tables["inverse.csv"]
    assert found["g_kPa"] == pytest.approx(tables["column.csv"]["g0_kPa"], rel=0.1)
    # Alone, a low frequency barely bends the top layer, and its point must not pass for sound.
    alone = clayfem.shake(inverse_of(box, measurement))
    assert not alone.tables["inverse.csv"]["sound"][0]
    assert "are not fitted" in alone.summary["warnings"][0]


def test_lags_are_read_as_lags_and_never_as_leads(box, amplitudes, write):
    leads = amplitudes.pop("phase_deg")

    def file(heading):
        path = write("a.csv", amplitudes | {heading: -leads})
        return inverse_of(box, {"file": path, "kind": "amplitudes"}, leave_out=["max_damping"])

    fit = clayfem.shake(file("phase lag (deg)")).summary["materials"]["sand"]
    assert fit["max_damping"] == pytest.approx(0.3)
    with pytest.raises(clayfem.AnalysisStoppedError, match="every damping comes out negative"):
        clayfem.shake(file("phase (deg)"))


@pytest.mark.parametrize("source", ["earthquake", "steady"])
@pytest.mark.parametrize("fault", ["upside down", "one sign", "twins"])
def test_sensors_that_are_wrongly_connected_give_no_curves(box, write, request, source, fault):
    times, records, _ = request.getfixturevalue(source)
    records = {
        "upside down": records[::-1],
        "one sign": records * np.array([1, 1, -1, 1, 1, 1, 1])[:, None],
        "twins": records[[0, 1, 1, 3, 4, 5, 6]],
    }[fault]
    kind = "sine" if source == "steady" else source
    measurement = {"file": write("a.csv", as_table(times, records)), "kind": kind}
    with pytest.raises(clayfem.AnalysisStoppedError, match="sensors"):
        clayfem.shake(inverse_of(box, measurement, leave_out=["reference_strain"]))


def test_small_strains_do_not_determine_the_curves(box, write):
    table = clayfem.shake(box | {"sine": [SWEEP | {"amplitude": "0.1 gal"}]}).tables
    measurement = {"file": write("a.csv", table["amplitudes.csv"]), "kind": "amplitudes"}
    with pytest.raises(clayfem.AnalysisStoppedError, match="do not determine reference_strain"):
        clayfem.shake(inverse_of(box, measurement, leave_out=("g0", "reference_strain")))


def test_the_example_gives_back_the_sand_that_made_it(unpacked, tmp_path):
    assert command("shake", unpacked("shake-inverse"), "-o", tmp_path / "out") == 0
    sand = tomllib.loads((tmp_path / "out" / "fitted.toml").read_text("utf-8"))["material"]["sand"]
    found = [sand[key] for key in ("g0", "reference_strain", "max_damping")]
    assert found == pytest.approx([11000, 6e-4, 0.28], rel=0.01)
