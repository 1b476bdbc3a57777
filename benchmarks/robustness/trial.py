"""One problem, run with default settings, and what came of it."""

import time
from typing import NamedTuple

import numpy as np

import clayfem

from .random_sites import RandomSite, random_site

BALANCE = 1e-6


class Outcome(NamedTuple):
    seed: int
    features: list[str]
    fault: str | None
    steps: int
    seconds: float  # of the processor
    balance: float
    share_reached: float = 0.0  # of the estimated capacity


def run_to_end(seed: int) -> Outcome:
    site = random_site(seed)
    results, seconds = _run(site)
    summary = results.summary
    balance = max(summary["force_balance"], summary["water_balance"])
    numbers = [column for name, column in results.history.items() if name != "stage"]
    fault = summary["reason"]
    if not np.isfinite(numbers).all():
        fault = "NaN"
    elif balance > BALANCE:
        fault = fault or f"balances only to {balance:.1e}"
    return Outcome(seed, site.features, fault, summary["steps"], seconds, balance)


def run_to_collapse(seed: int) -> Outcome | None:
    """The same ground under an instant load of 30 times the estimate. None if it stands."""
    site = random_site(seed)
    problem = site.problem
    if "load" not in problem or {"elastic", "cross-anisotropic"} & {*site.features}:
        return None
    problem["stage"] = [{"duration": 0, "loads": {"load": 30 * site.capacity}}]
    results, seconds = _run(site)
    reason, share = results.summary["reason"], results.history["load.pressure_kPa"][-1]
    if (
        reason is None
        and results.history["load.settlement_m"][-1] < 0.2 * problem["load"][0]["r"][1]
    ):
        return None
    fault = None if "collapse" in (reason or "") else reason or "it gave a huge settlement"
    steps = results.summary["steps"]
    return Outcome(seed, site.features, fault, steps, seconds, 0.0, share / site.capacity)


def _run(site: RandomSite) -> tuple[clayfem.Results, float]:
    start = time.process_time()
    try:
        results = clayfem.run(site.problem)
    except clayfem.AnalysisStoppedError as error:
        results = error.results
    return results, time.process_time() - start
