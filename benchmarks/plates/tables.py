"""Synthetic sites as tables for `clayfem forecast`."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from clayfem.core.arrays import Floats

from .sites import DAY

HEADER = ("plate", "time (days)", "settlement (m)", "fill (m)")


def plate_rows(name: object, times: Floats, readings: Floats, fill: Floats) -> list[list[object]]:
    """A reading of NaN leaves its cell empty."""
    rows = zip(times.tolist(), readings.tolist(), fill.tolist(), strict=True)
    return [[name, time / DAY, "" if np.isnan(own) else own, load] for time, own, load in rows]


def write_table(path: Path, rows: Iterable[Sequence[object]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([HEADER, *rows])
    return path
