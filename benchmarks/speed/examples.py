"""How long a user waits for the shipped examples."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np

import clayfem
from clayfem.inputs.examples import example_files

from .processes import timed


def time_examples() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def run(name: str, **variables: str) -> float:
            (folder / f"{name}.toml").write_bytes(example_files(name)[f"{name}.toml"])
            return timed("run", folder / f"{name}.toml", "-o", folder / name, **variables)

        print(f"--help: {np.median([timed('--help') for _ in range(5)]):.2f} s")
        cold = run("tamura-sekine", NUMBA_CACHE_DIR=str(folder / "cache"))
        print(f"tamura-sekine, compiling: {cold:.1f} s")
        print(f"tamura-sekine: {np.median([run('tamura-sekine') for _ in range(5)]):.1f} s")
        answers = []
        for threads in ("2", "1"):
            os.environ["CLAYFEM_THREADS"], seconds = threads, []
            for _ in range(5):
                start = time.perf_counter()
                answers.append(clayfem.run(folder / "tamura-sekine.toml").history)
                seconds.append(time.perf_counter() - start)
            print(f"tamura-sekine within Python, {threads} threads: {np.median(seconds):.2f} s")
        del os.environ["CLAYFEM_THREADS"]
        is_same = all(np.array_equal(answers[0][key], answers[-1][key]) for key in answers[0])
        print(f"One thread and two give {'the same' if is_same else 'DIFFERENT'} numbers.")
        for name in ("tank", "water-test", "preload", "vacuum-cell"):
            print(f"{name}: {run(name):.1f} s", flush=True)
        run("reclamation")
        for strain in ("small", "large"):
            seconds = []
            for _ in range(5):
                start = time.process_time()
                overrides = {"strain": strain, "output.fields": False}
                clayfem.run(folder / "reclamation.toml", overrides=overrides)
                seconds.append(time.process_time() - start)
            print(f"reclamation within Python, {strain} strain: {np.median(seconds):.2f} s of CPU")
