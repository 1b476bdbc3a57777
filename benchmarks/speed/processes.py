"""The benchmark footing in each program, as a whole process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import clayfem
from clayfem.core.arrays import Floats

FOOTING = Path(__file__).resolve().parents[1] / "opengeosys"


class TimedRun(NamedTuple):
    seconds: float
    times: Floats
    curves: Floats  # the settlement at the centre, and the pore pressure at mid-depth

    def difference(self, other: "TimedRun") -> float:
        """The worst difference at this answer's times, over each of the other curves' peaks."""
        at = np.log(self.times)
        theirs = [np.interp(at, np.log(other.times), curve) for curve in other.curves]
        return float((abs(self.curves - theirs).max(axis=1) / abs(other.curves).max(axis=1)).max())


def timed(*arguments: object, **variables: str) -> float:
    """The seconds that `clayfem ...` takes from start to exit."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "clayfem", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)
    return time.perf_counter() - start


def case(law: str) -> Path:
    return FOOTING / f"footing-{law}.toml"


def run_clayfem(law: str, *settings: str, repeats: int = 3) -> TimedRun:
    """The median time of some runs."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["run", case(law), "-o", folder, *(f"--set={one}" for one in settings)]
        seconds = np.median([timed(*arguments) for _ in range(repeats)])
        history = clayfem.read_results(folder).history
    rows = history["time_s"] >= 1
    curves = [history[key][rows] for key in ("top.settlement_m", "middle.excess_pore_pressure_kPa")]
    return TimedRun(float(seconds), history["time_s"][rows], np.array(curves))


def run_opengeosys(python: str, law: str, nx: int, ny: int, steps: int = 40) -> TimedRun:
    """Its time leaves out the writing of its input and the reading of its output."""
    options = map(str, (law, "--nx", nx, "--ny", ny, "--steps", steps))
    command = [python, str(FOOTING / "run_opengeosys.py"), *options]
    printed = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    curves = [printed["settlement_m"], printed["pore_pressure_kPa"]]
    return TimedRun(printed["wall_s"], np.array(printed["times"]), np.array(curves))
