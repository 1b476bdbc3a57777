"""Each random site's collapse load, as the solver measures it, and the file that keeps them."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np

from clayfem.fem.analysis import Analysis
from clayfem.fem.checks.stop import CannotContinueError
from clayfem.runs.cases import prepare_case

from .random_sites import RandomSite

FILE = Path(__file__).with_name("collapse-loads.csv")
# Elastic ground never collapses, and nor may drained clay. Its limit is a settlement.
MOST_SETTLEMENT = 1 / 3  # of the depth
SETTLEMENT, STANDS = "settlement", "stands"


class Key(NamedTuple):
    family: str
    coarseness: float
    seed: int


class CollapseLoad(NamedTuple):
    pressure_kPa: float
    drainage: str
    limit: str  # the kind of stop, or SETTLEMENT


def stored() -> dict[Key, CollapseLoad]:
    with FILE.open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return {
        Key(family, float(coarseness), int(seed)): CollapseLoad(float(pressure), *words)
        for family, coarseness, seed, pressure, *words in rows
    }


def store(key: Key, load: CollapseLoad) -> None:
    rows = [key + load for key, load in sorted((stored() | {key: load}).items())]
    with FILE.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Key._fields + CollapseLoad._fields, *rows])


def measure(site: RandomSite, coarseness: float) -> CollapseLoad:
    """The lesser of the undrained and the drained, with the whole load put on in one stage."""
    target = 4 * site.estimate
    for _ in range(8):
        share, limit = _carried(site, target, coarseness, drained=False)
        if limit != STANDS and share > 0.02:
            break
        target *= 5 if limit == STANDS else max(3 * share, 0.02)
    load = CollapseLoad(share * target, "undrained", limit)
    share, limit = _carried(site, load.pressure_kPa, coarseness, drained=True)
    if share < 1:
        load = CollapseLoad(share * load.pressure_kPa, "drained", limit)
    return load._replace(pressure_kPa=float(f"{load.pressure_kPa:.3g}"))


def _carried(
    site: RandomSite, pressure: float, coarseness: float, drained: bool
) -> tuple[float, str]:
    """The share of this pressure that is reached, and what ends it."""
    problem = site.problem(pressure)
    timing = {"drained": True} if drained else {"duration": 0}
    digging = [timing | {"remove": "pit"}] * ("pit" in site.features)
    lifts = [lift["name"] for lift in problem.get("fill", ())]
    loading = {"place": lifts} if lifts else {"loads": {"load": site.load(pressure)}}
    problem["stage"] = [*digging, timing | loading]
    # Creeping clay is stronger under an instant load than under one that stays.
    for material in problem["material"].values():
        material.pop("creep", None)
    for field in problem.get("drain_field", ()):
        field["installed"] = 0
    overrides = {"mesh.coarseness": coarseness, "solver.tolerance": 0.005}
    discretization = prepare_case(problem, overrides).discretization
    analysis, most = Analysis(discretization), MOST_SETTLEMENT * site.depth
    shares, movements, gross = [0.0], [0.0], pressure + site.overburden
    try:
        for state in analysis.states():
            if state.stage == len(digging) and analysis.progress.steps:
                shares.append(state.share_built if lifts else state.load_pressures[0] / gross)
                movements.append(-state.values[discretization.dofs.of_node[:, 1]].min())
            if movements[-1] > most:
                return float(np.interp(most, movements[-2:], shares[-2:])), SETTLEMENT
    except CannotContinueError as error:
        return float(shares[-1]), error.cause.kind.value
    return 1.0, STANDS
