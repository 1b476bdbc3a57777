"""One problem, run with default settings but for the mesh, and what came of it."""

import time
from typing import NamedTuple

import numpy as np

import clayfem

from .collapse_loads import CollapseLoad
from .random_sites import RandomSite

BALANCE = 1e-6


class Outcome(NamedTuple):
    features: list[str]
    fault: str | None
    steps: int
    seconds: float  # of the processor
    balance: float


def run_to_end(site: RandomSite, collapse: CollapseLoad, coarseness: float) -> Outcome:
    start = time.process_time()
    problem = site.problem(site.share * collapse.pressure_kPa)
    try:
        results = clayfem.run(problem, overrides={"mesh.coarseness": coarseness})
    except clayfem.AnalysisStoppedError as error:
        results = error.results
    summary = results.summary
    balance = max(summary["force_balance"], summary["water_balance"])
    numbers = [column for name, column in results.history.items() if name != "stage"]
    fault = summary["reason"]
    if not np.isfinite(numbers).all():
        fault = "NaN"
    elif balance > BALANCE:
        fault = fault or f"balances only to {balance:.1e}"
    return Outcome(site.features, fault, summary["steps"], time.process_time() - start, balance)
