"""Synthetic readings: a known history, and seeded noise."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

import clayfem
from clayfem.core.arrays import Floats
from clayfem.inputs.examples import example_files
from clayfem.postprocess.files.csv_files import columns_as_csv

NOISE = 0.02  # of each reading
FINER = {"mesh.refine": 1, "solver.tolerance": 1e-4, "output.fields": False}
Tables = dict[str, Any]


def analysis_of(example: str) -> Tables:
    tables = tomllib.loads(example_files(example)[f"{example}.toml"].decode("utf-8"))
    return {name: part for name, part in tables.items() if name not in ("fit", "sweep", "measured")}


@dataclass(frozen=True)
class Truth:
    # For each column that a gauge reads, its value in time. The first is a settlement.
    curves: dict[str, Callable[[Any], Floats]]
    end: float  # a time by which consolidation is over

    @staticmethod
    def on_finer_mesh(tables: Tables, columns: list[str]) -> "Truth":
        stages = [*tables["stage"], {"name": "later", "duration": "1000 years"}]
        history = clayfem.run(tables | {"stage": stages}, overrides=FINER).history
        times = history["time_s"]
        return Truth({name: PchipInterpolator(times, history[name]) for name in columns}, times[-1])

    @property
    def final(self) -> float:
        return self._settlement(self.end)

    def time_to(self, degree: float) -> float:
        return brentq(lambda time: self._settlement(time) - degree * self.final, 1, self.end)

    def readings(self, times: Floats, seed: int) -> list[Floats]:
        chance = np.random.default_rng(seed)
        return [one(times) * chance.normal(1, NOISE, len(times)) for one in self.curves.values()]

    def measured(self, tables: Tables, times: Floats, seed: int, path: Path) -> list[Tables]:
        """Writes readings to `path`, and gives the [[measured]] tables that read them."""
        columns, entries = {"time (s)": times}, []
        loads = [load["name"] for load in tables["load"]]
        for column, values in zip(self.curves, self.readings(times, seed), strict=True):
            place, _, quantity = column.rpartition(".")
            quantity, _, unit = quantity.rpartition("_")
            columns[f"{place} ({unit})"] = values
            entry = {"file": str(path), "column": place, "quantity": quantity}
            entry |= {"load" if place in loads else "probe": place, "accuracy": f"{100 * NOISE} %"}
            entries.append(entry)
        path.write_text(columns_as_csv(columns), encoding="utf-8")
        return entries

    def _settlement(self, time: float) -> float:
        return float(next(iter(self.curves.values()))([time])[0])
