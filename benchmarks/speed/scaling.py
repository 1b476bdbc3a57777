"""Time and memory against size, and the share of the time that is direct solution."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
import psutil

import clayfem
from clayfem.fem.linalg.multifrontal import Multifrontal

from .processes import case

MESHES = {"30,000": [80, 52], "100,000": [150, 96], "300,000": [260, 166], "million": [470, 306]}


def scaling(law: str, sizes: list[str]) -> None:
    print("| law | unknowns | run (s) | direct solution (s) | run over that | peak memory (GB) |")
    print("|---|---|---|---|---|---|")
    points = []
    for size in sizes:
        unknowns, seconds, direct, memory = _in_new_process(law, {"mesh.divisions": MESHES[size]})
        points.append((unknowns, seconds))
        print(
            f"| {law} | {unknowns:,} | {seconds:.1f} | {direct:.1f} | {seconds / direct:.1f} "
            f"| {memory / 1e9:.2f} |",
            flush=True,
        )
    if len(points) > 1:
        span, slowing = np.log(np.divide(points[-1], points[0]))
        print(f"Time grows as n^{slowing / span:.2f}.")


def memory_by_steps() -> None:
    for steps in (40, 2000):
        times = np.geomspace(1, 86400, steps).tolist()
        memory = _in_new_process("elastic", {"mesh.divisions": [40, 26], "solver.times": times})[3]
        print(f"{steps} steps: {memory / 1e6:.0f} MB")


def _in_new_process(law: str, overrides: dict[str, Any]) -> tuple[int, float, float, int]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measured, law, overrides).result()


def _measured(law: str, overrides: dict[str, Any]) -> tuple[int, float, float, int]:
    clayfem.run(case(law), overrides={"mesh.divisions": [10, 4]})  # loads the libraries
    direct: list[float] = []

    def with_timer(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start, outcome = time.perf_counter(), method(*arguments)
            direct.append(time.perf_counter() - start)
            return outcome

        return call

    for name in ("factorize", "solve"):
        setattr(Multifrontal, name, with_timer(getattr(Multifrontal, name)))
    start, summary = time.perf_counter(), clayfem.run(case(law), overrides=overrides).summary
    return summary["unknowns"], time.perf_counter() - start, sum(direct), _peak_memory()


def _peak_memory() -> int:
    if psutil.WINDOWS:
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if psutil.MACOS else 1024)
