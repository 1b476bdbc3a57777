"""python -m benchmarks.designs: values found by `clayfem design`, beside closed forms."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

import clayfem

from .verification.exact.barron import Barron
from .verification.exact.terzaghi import Terzaghi

DAY = 86400.0
MODULUS, PERMEABILITY, LOAD, THICKNESS, DRAIN = 1000.0, 1e-9, 100.0, 4.0, 0.05
CV = PERMEABILITY * MODULUS / 9.81
CLAY = {"model": "elastic", "young": MODULUS, "poisson": 0, "unit_weight": 18}
NINETY = {"of": "fill.settlement", "at_least": "90 %"}


class Problem(NamedTuple):
    name: str
    tables: dict[str, Any]
    exact: float


def _column(vary: str, low: float, high: float, require: dict[str, Any]) -> dict[str, Any]:
    return {
        "mesh": {"radius": 1},
        "layer": [{"name": "clay", "material": "clay", "thickness": THICKNESS}],
        "material": {"clay": CLAY | {"permeability": PERMEABILITY}},
        "load": [{"name": "fill", "on": "top"}],
        "stage": [{"name": "wait", "loads": {"fill": LOAD}, "ramp": 0, "duration": 180 * DAY}],
        "design": {"vary": vary, "min": low, "max": high, "require": [require]},
    }


def drain_spacing(low: float = 0.8, high: float = 3.0) -> Problem:
    """Barron's equal strain: U = 1 - exp(-8 Th / F(n))."""

    def degree(spacing: float) -> float:
        n = np.sqrt(2 * np.sqrt(3) / np.pi) * spacing / DRAIN
        factor = n**2 / (n**2 - 1) * np.log(n) - (3 * n**2 - 1) / (4 * n**2)
        return float(1 - np.exp(-8 * CV * 180 * DAY / ((n * DRAIN) ** 2 * factor)))

    wicks = {"name": "wicks", "depth": THICKNESS, "spacing": 1, "pattern": "triangular"}
    tables = _column("drain_field.wicks.spacing", low, high, NINETY)
    tables["drain_field"] = [wicks | {"diameter": DRAIN}]
    exact = brentq(lambda spacing: degree(spacing) - 0.9, low, high)
    return Problem(f"Drain spacing for 90 %, from {low:g} to {high:g} m", tables, exact)


def unit_cell() -> Problem:
    def degree(radius: float) -> float:
        sizes = {"drain_radius": DRAIN / 2, "cell_radius": radius, "load": LOAD}
        cell = Barron(**sizes, constrained_modulus=MODULUS, permeability=PERMEABILITY)
        return float(cell.degree([180 * DAY])[0])

    tables = _column("mesh.radius", 0.4, 1.5, NINETY)
    tables["mesh"]["inner_radius"] = DRAIN / 2
    tables["drain"] = [{"on": "inner"}]
    tables["load"][0]["kind"] = "rigid"
    exact = brentq(lambda radius: degree(radius) - 0.9, 0.4, 1.5)
    return Problem("Radius of a meshed unit cell for 90 %", tables, exact)


def _preloaded(vary: str, low: float, high: float) -> tuple[dict[str, Any], Terzaghi]:
    """The load is 100 kPa in service, and 100 mm may come after the wait."""
    tables = _column(vary, low, high, {"of": "fill.settlement", "since": "wait", "at_most": 0.1})
    tables["drain"] = [{"on": "top"}]
    tables["stage"] += [{"loads": {"fill": LOAD}, "ramp": 0, "end": "30 years"}]
    soil = {"constrained_modulus": MODULUS, "permeability": PERMEABILITY}
    return tables, Terzaghi(thickness=THICKNESS, load=LOAD, **soil)


def wait() -> Problem:
    tables, clay = _preloaded("stage.wait.duration", 30 * DAY, 3000 * DAY)
    exact = brentq(lambda time: clay.settlement([time])[0] - 0.3, 30 * DAY, 3000 * DAY)
    return Problem("Wait that leaves 100 mm in 30 years", tables, exact)


def surcharge() -> Problem:
    tables, clay = _preloaded("stage.wait.loads.fill", 100, 300)
    exact = LOAD * 0.3 / float(clay.settlement([180 * DAY])[0])
    return Problem("Preload for 180 days that leaves the same", tables, exact)


def problems() -> Iterator[Problem]:
    yield from (drain_spacing(), drain_spacing(0.2, 20), unit_cell(), wait(), surcharge())


def main() -> None:
    for name, tables, exact in problems():
        summary = clayfem.design(tables, workers=1).summary
        value, unit = summary["value"], summary["unit"]
        error = f"{100 * (value / exact - 1):+.2f} %"
        print(f"| {name} | {exact:.5g} {unit} | {value:.5g} | {error} | {summary['runs']} |")


if __name__ == "__main__":
    main()
