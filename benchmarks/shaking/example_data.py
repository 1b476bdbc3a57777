"""Write the synthetic data of the shaking examples. From the checkout's root:

python -m benchmarks.shaking.example_data
"""

import tomllib
from pathlib import Path

import numpy as np

import clayfem
from clayfem.postprocess.files.csv_files import columns_as_csv

EXAMPLES = Path(__file__).resolve().parents[2] / "inputs" / "examples"
STEP, COUNT = 0.02, 800


def motion(seed):
    """Noise with most of its power from 0.5 to 6 Hz, which swells and dies away; in gal."""
    times, frequencies = STEP * np.arange(COUNT), np.fft.rfftfreq(COUNT, STEP)
    band = frequencies**2 / (frequencies**2 + 0.5**2) / (1 + (frequencies / 6) ** 2)
    noise = np.fft.irfft(band * np.fft.rfft(np.random.default_rng(seed).normal(size=COUNT)))
    envelope = times**2 * np.exp(-times / 1.7) * (1 - times / times[-1])
    values = envelope * (noise - np.average(noise, weights=envelope))
    values *= 100 / np.abs(values).max()
    return {"time (s)": times.round(2), "acceleration (gal)": values.round(2) + 0.0}


def amplitudes():
    file = tomllib.loads((EXAMPLES / "shake-inverse.toml").read_text("utf-8"))
    file["output"] = {"depths": file.pop("inverse")["depths"]}
    del file["measurement"]
    file["material"]["sand"] |= {"g0": "11 MPa", "reference_strain": 6e-4, "max_damping": 0.28}
    file["sine"] = [
        {"amplitude": f"{top} gal", "held": "top", "frequencies": band, "points": 5}
        for top, band in ((30, [11, 13]), (100, [10, 12]), (200, [9, 11]), (300, [8, 10]))
    ]
    table = clayfem.shake(file).tables["amplitudes.csv"]
    noise = np.random.default_rng(3).normal(0, 0.001 / np.sqrt(2), (2, len(table["depth_m"])))
    return {
        "test": table["shaking"].tolist(),
        "frequency (Hz)": table["frequency_hz"],
        "depth (m)": table["depth_m"],
        "amplitude (gal)": (table["amplitude_gal"] * (1 + noise[0])).round(4),
        "phase (deg)": (table["phase_deg"] + np.degrees(noise[1])).round(3),
    }


def main():
    for name, what, columns in (
        ("shake-site.motion", "filtered noise and no recorded earthquake", motion(1)),
        ("shake-preloading.motion", "filtered noise and no recorded earthquake", motion(2)),
        ("shake-inverse.amplitudes", "computed by clayfem with noise added", amplitudes()),
    ):
        text = f"# Synthetic: {what}.\n{columns_as_csv(columns)}"
        (EXAMPLES / f"{name}.csv").write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    main()
