"""Surface spectra and speed beside pyStrata's. From the checkout's root:

    python -m benchmarks.shaking PYTHON RECORD [--save FILE]

PYTHON is the interpreter of a separate environment with pystrata and pandas. RECORD is an AT2 file.
"""

import argparse
import json
import subprocess
import time
from pathlib import Path

import numpy as np
from scipy.signal import resample

from clayfem.postprocess.files.csv_files import columns_as_csv
from clayfem.shaking.readers import layers
from clayfem.shaking.readers.case import read_shaking
from clayfem.shaking.response.analysis import SURFACE
from clayfem.shaking.response.column import GRAVITY
from clayfem.shaking.response.earthquake import respond
from clayfem.shaking.response.spectra import response_spectra

from .profiles import profiles

# Close enough that straight lines between them follow a hyperbola to 0.01 %.
STRAINS = np.geomspace(1e-8, 0.1, 701)
CONVERGED = {"tolerance": 1e-4, "max_iterations": 200}
REPEATS = 5
HEADER = (
    *("site", "sublayers", "largest strain"),
    *("worst difference", "with damping unconverted", "on the bare record"),
    *("clayfem's CPU", "times as fast", "times as fast as pyStrata's defaults"),
)


def run_clayfem(case, column):
    (record,), wanted = case.shakings, case.wanted
    start = time.process_time()
    response = respond(column, record, case.iteration)
    middle = time.process_time()
    spectra = response_spectra(response.motion(SURFACE)[0], record.step, wanted.periods, 0.05)
    return spectra.pseudo_acceleration, [middle - start, time.process_time() - middle], response


def same_modulus(damping):
    """pyStrata's modulus is G (sqrt(1 - 4 D^2) + 2 i D). With this D, that is the paper's eq. 3."""
    return damping * np.sqrt(1 - damping**2)


def job_for(case, column, as_theirs, settings, repeats=1):
    (record,), rock = case.shakings, column.bedrock
    found = np.array([column.properties(np.full(len(column.g0), strain)) for strain in STRAINS])
    return {
        "strains": STRAINS.tolist(),
        "layers": [
            {
                "thickness": column.thickness[k],
                "unit_weight": GRAVITY * column.density[k],
                "vs": np.sqrt(column.g0[k] / column.density[k]),
                "mod_reduc": (found[:, 0, k] / column.g0[k]).tolist(),
                "damping": as_theirs(found[:, 1, k]).tolist(),
            }
            for k in range(len(column.g0))
        ],
        "rock": {
            "unit_weight": GRAVITY * rock.density,
            "vs": rock.velocity,
            "damping": rock.damping,
        },
        "motion": record.acceleration.tolist(),
        "step": record.step,
        "at": "outcrop" if record.outcrop else "within",
        "periods": case.wanted.periods.tolist(),
        "settings": {"strain_ratio": record.strain_ratio, **settings},
        "repeats": repeats,
    }


def refined(job):
    """The same motion, with a long silence after it and at half the step.

    pyStrata's oscillators are periodic in time and are read at the samples alone, so on the bare
    record those of long period ring on into the start, and those of short period miss their peaks.
    """
    padded = np.pad(job["motion"], (0, 2**14 - len(job["motion"])))
    return job | {"motion": resample(padded, 2**15).tolist(), "step": job["step"] / 2}


def compare(python, file):
    """A row of the table, and pyStrata's spectrum."""
    case = read_shaking(file)
    grounds = [layers.listed_ground(case.file)]
    column = layers.discretizer_of(case.file, case.soils, grounds).sites(grounds, None)[0][0].column
    jobs = [
        refined(job_for(case, column, same_modulus, CONVERGED)),
        refined(job_for(case, column, np.asarray, CONVERGED)),
        job_for(case, column, same_modulus, CONVERGED, 2),
        job_for(case, column, same_modulus, {}, REPEATS),
    ]
    peer = [python, Path(__file__).with_name("run_pystrata.py")]
    output = subprocess.run(
        peer, input=json.dumps(jobs).encode(), stdout=subprocess.PIPE, check=True
    )
    same, plain, bare, default = json.loads(output.stdout)
    runs = [run_clayfem(case, column) for _ in range(REPEATS + 1)]
    spectrum, seconds, response = min(runs, key=lambda run: sum(run[1]))
    row = [
        len(column.g0),
        f"{100 * response.peak_strain.max():.2f} %",
        *(
            f"{100 * np.abs(spectrum / one['spectrum'] - 1).max():.2f} %"
            for one in (same, plain, bare)
        ),
        f"{sum(seconds):.3f} s",
        *(f"{sum(one['seconds']) / sum(seconds):.1f}" for one in (bare, default)),
    ]
    return row, case.wanted.periods, same["spectrum"]


def main():
    parser = argparse.ArgumentParser(description="Compare clayfem shake with pyStrata.")
    parser.add_argument("python", type=Path)
    parser.add_argument("record", type=Path)
    parser.add_argument("--save", type=Path, help="a CSV file for pyStrata's spectra, in m/s2")
    options = parser.parse_args()
    print(f"| {' | '.join(HEADER)} |\n|{' --- |' * len(HEADER)}")
    spectra = {}
    for name, file in profiles(options.record).items():
        row, spectra["period_s"], spectra[name] = compare(options.python, file)
        print(f"| {' | '.join(map(str, [name, *row]))} |", flush=True)
    if options.save:
        rounded = {name: [float(f"{x:.6g}") for x in values] for name, values in spectra.items()}
        options.save.write_text(columns_as_csv(rounded), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
