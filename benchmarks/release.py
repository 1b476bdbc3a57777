"""Run the shipped examples with this version and with another, and compare numbers and times.

    python -m benchmarks.release PYTHON [EXAMPLE...] [--other-inputs] [--repeats N]

PYTHON is the interpreter of an environment with the other version. Every number of the other
version's CSV files and summaries is compared, except timings. A difference is relative to the
largest value of its column or list, and is infinite where a value is missing or a length differs.
"""

import argparse
import csv
import json
import math
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

NOT_RESULTS = {"wall_s", "format", "version"}
# These are relative errors already, so their difference is taken as it is.
RELATIVE = {"force_balance", "water_balance"}
ROUND_OFF = 1e-12  # a column that stays below this counts as zero
_DESCRIBE = (
    "import clayfem, clayfem.inputs.examples as examples; "
    "print(clayfem.__file__, *examples.example_titles(), sep='\\n')"
)

Numbers = dict[tuple[str, ...], list[float]]


class Installation(NamedTuple):
    python: str
    environment: dict[str, str]

    def call(self, folder: Path, *arguments: str) -> str:
        return subprocess.run(
            [self.python, *arguments],
            cwd=folder,
            env=self.environment | {"PYTHONUTF8": "1"},
            check=True,
            capture_output=True,
            encoding="utf-8",
        ).stdout


def read_numbers(folder: Path) -> Numbers:
    """Each CSV column and each entry of a summary, by its file and its keys."""
    found: Numbers = {}
    for path in sorted(folder.rglob("*.csv")):
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            for row in csv.DictReader(file):
                for heading, cell in row.items():
                    key = (path.relative_to(folder).as_posix(), str(heading))
                    found.setdefault(key, []).append(_number(cell))
    for path in sorted(folder.rglob("summary.json")):
        name = path.relative_to(folder).as_posix()
        for key, value in _leaves(json.loads(path.read_text("utf-8")), (name,)):
            found.setdefault(key, []).append(_number(value))
    return {
        key: values
        for key, values in found.items()
        if key[-1] not in NOT_RESULTS and not np.isnan(values).all()
    }


def _number(value: object) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _leaves(value: object, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], object]]:
    if isinstance(value, dict):
        for name, entry in value.items():
            yield from _leaves(entry, (*key, name))
    elif isinstance(value, list):
        for index, entry in enumerate(value):
            yield from _leaves(entry, (*key, str(index)) if isinstance(entry, dict) else key)
    else:
        yield key, value


def largest_difference(own: Numbers, other: Numbers) -> tuple[float, str]:
    """The largest relative difference, and where it is."""
    differences = [
        (_difference(np.array(own.get(key, [])), np.array(values), key[-1]), " ".join(key))
        for key, values in other.items()
    ]
    return max(differences, default=(math.inf, "no numbers were written"))


def _difference(own: np.ndarray, other: np.ndarray, name: str) -> float:
    finite = np.isfinite(other)
    if own.shape != other.shape or not np.isfinite(own[finite]).all():
        return math.inf
    if not np.array_equal(own[~finite], other[~finite], equal_nan=True):
        return math.inf
    peak = 1.0 if name in RELATIVE else np.abs([own[finite], other[finite]]).max(initial=0)
    return float(np.abs(own[finite] - other[finite]).max() / peak) if peak > ROUND_OFF else 0.0


def compare(name: str, versions: list[Installation], source: Installation, repeats: int) -> str:
    """The cells of one example's row. The versions take turns, and each one's best time counts."""
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Path(scratch, "inputs")
        inputs.mkdir()
        printed = source.call(inputs, "-m", "clayfem", "example", name)
        command = shlex.split(printed.partition("Run it with: ")[2])
        seconds, numbers = [math.inf, math.inf], [{}, {}]
        for repeat in range(repeats):
            for index, version in enumerate(versions):
                folder = shutil.copytree(inputs, Path(scratch, f"{index}-{repeat}"))
                start = time.perf_counter()
                version.call(folder, "-m", *command, "-o", "results")
                seconds[index] = min(seconds[index], time.perf_counter() - start)
                numbers[index] = read_numbers(folder / "results")
    difference, place = largest_difference(*numbers)
    own, other = seconds
    return (
        f"{sum(map(len, numbers[1].values())):,} | {difference:.1e} | {place if difference else ''}"
        f" | {own:.1f} | {other:.1f} | {own / other:.2f}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", help="the interpreter of the other version")
    parser.add_argument("examples", nargs="*", help="all of them by default")
    parser.add_argument(
        "--other-inputs", action="store_true", help="give both the other version's example files"
    )
    parser.add_argument("--repeats", type=int, default=2, help="the first may have to compile")
    options = parser.parse_intermixed_args()
    if not (python := shutil.which(options.python)):
        parser.error(f"{options.python} is not a program")
    # With this process's PYTHONPATH, the other interpreter could import this version.
    isolated = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    own = Installation(sys.executable, dict(os.environ))
    other = Installation(str(Path(python).absolute()), isolated)
    source = other if options.other_inputs else own
    with tempfile.TemporaryDirectory() as scratch:
        here, there = (
            one.call(Path(scratch), "-c", _DESCRIBE).splitlines() for one in (own, other)
        )
    if here[0] == there[0]:
        parser.error(f"both interpreters import {here[0]}")
    print("| example | numbers | largest difference | in | this (s) | other (s) | ratio |")
    print("|---|---|---|---|---|---|---|")
    status = 0
    for name in options.examples or (there if source is other else here)[1:]:
        try:
            cells = compare(name, [own, other], source, options.repeats)
        except subprocess.CalledProcessError as error:
            cells, status = f"{error.cmd[0]} failed: {' '.join(error.stderr.split())[-200:]}", 1
        print(f"| {name} | {cells} |", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
