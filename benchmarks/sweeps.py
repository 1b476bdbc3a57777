"""How a sweep scales. From the checkout's root, on a machine that does nothing else:

python -m benchmarks.sweeps speed-up        64 runs on one worker and on two
python -m benchmarks.sweeps speed-up-short  the same, with short runs on a coarse mesh
python -m benchmarks.sweeps task-cost       the processor time that a task adds to its run
"""

import argparse
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import tomlkit

import clayfem
from clayfem.fem.analysis import Analysis
from clayfem.runs.cases import prepare_case

from .forecasts.synthetic import Tables, analysis_of
from .loopback import Cluster, loopback_cluster

TASKS, WORKERS = 256, 1000


def _sampled(tables: Tables, samples: int) -> Tables:
    parameters = {"material.clay.permeability": {"median": 2e-9, "factor": 2}}
    return tables | {"sweep": {"method": "sobol", "samples": samples, "parameters": parameters}}


def speed_up(coarseness: float) -> None:
    """The whole command is timed, from the start of Python to the report."""
    tables = analysis_of("tank")
    tables["mesh"]["coarseness"] = coarseness
    clayfem.sweep(_sampled(tables, 2), workers=1)  # so that neither has to compile
    walls, rows = [], []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tank.toml").write_text(tomlkit.dumps(_sampled(tables, 64)), encoding="utf-8")
        for workers in ("1", "2"):
            command = ["-m", "clayfem", "sweep", "tank.toml", "-o", workers, "--workers", workers]
            started = time.perf_counter()
            subprocess.run([sys.executable, *command], cwd=folder, check=True, capture_output=True)
            walls.append(time.perf_counter() - started)
            lines = Path(folder, workers, "runs.csv").read_text("utf-8").splitlines()
            rows.append([line.rpartition(",")[0] for line in lines])  # without wall_s
    print(f"64 runs: {walls[0]:.1f} s on one worker, {walls[1]:.1f} s on two")
    print(f"speed-up {walls[0] / walls[1]:.2f}; the same numbers: {rows[0] == rows[1]}")


def _processor_times(cluster: Cluster) -> list[float]:
    others = (cluster.scheduler, *cluster.workers)
    return [time.process_time(), *(sum(process.cpu_times()[:2]) for process in others)]


def task_cost() -> None:
    """On Dask, with small runs of about 100 steps, whose results are as large as any other's."""
    tables = analysis_of("terzaghi")
    tables["mesh"]["divisions"] = [1, 4]
    discretization = prepare_case(tables).discretization
    list(Analysis(discretization).states())
    started = time.process_time()
    for _ in range(40):
        list(Analysis(discretization).states())
    bare = (time.process_time() - started) / 40
    with loopback_cluster(1) as cluster, tempfile.TemporaryDirectory() as folder:
        clayfem.sweep(_sampled(tables, 4), Path(folder, "warm"), scheduler=cluster.address)
        before = _processor_times(cluster)
        clayfem.sweep(_sampled(tables, TASKS), Path(folder, "timed"), scheduler=cluster.address)
        after = _processor_times(cluster)
    command, scheduler, worker = ((b - a) / TASKS for a, b in zip(before, after, strict=True))
    print(f"A task adds {1e3 * command:.1f} ms to the command, {1e3 * scheduler:.1f} ms to the")
    print(f"scheduler, and {1e3 * (worker - bare):.0f} ms to a run of {1e3 * bare:.0f} ms.")
    for run in (1, 10, 60):
        # The command and the scheduler are counted as if nothing ran beside them.
        each = command + scheduler + (run + worker - bare) / WORKERS
        print(f"Runs of {run} s on {WORKERS:,} workers: a speed-up of {run / each:.0f}")


if __name__ == "__main__":
    jobs = {
        "speed-up": partial(speed_up, 1),
        "speed-up-short": partial(speed_up, 2),
        "task-cost": task_cost,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    jobs[parser.parse_args().job]()
