"""Forecasts for synthetic sites. From the checkout's root:

    python -m benchmarks.plates [coverage] [closed] [long_term] [faults] [speed] [--cache DIR]

The sites take the full solver a few minutes, and are kept in the cache.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import clayfem

from ..validation.markdown import table
from . import textbook
from .sites import history, survey
from .tables import plate_rows, write_table

CUTS = (0.4, 0.6, 0.8)
FEWER = 100  # sites, for the slower parts
PLANTED_AT = 0.8  # the share of each record that is read


def forecasts(records, folder):
    """Each plate's summary, and its band at its last row."""
    rows = [row for name, own in records.items() for row in plate_rows(name, *own)]
    results = clayfem.forecast(write_table(folder / "sites.csv", rows))
    columns = [results.history[f"settlement_m{end}"] for end in ("", ".low", ".high")]
    last = {name: row for row, name in enumerate(results.history["plate"])}
    entries = {one["name"]: one for one in results.summary["plates"]}
    names = [str(name) for name in records]
    return [entries[name] for name in names], np.transpose(columns)[[last[name] for name in names]]


def cut(sites, share):
    return {
        seed: (times, np.where(times <= share * times[-1], readings, np.nan), fill)
        for seed, (times, _, readings, fill) in sites.items()
    }


def scored(sites, bands):
    """A site with no forecast counts as a miss."""
    best, low, high = (bands / [[own[1][-1]] for own in sites.values()]).T
    return (
        np.nan_to_num(np.abs(best - 1), nan=np.inf),
        (low <= 1) & (high >= 1),
        low / best,
        high / best,
    )


def coverage(sites, folder):
    rows = []
    for share in CUTS:
        entries, bands = forecasts(cut(sites, share), folder)
        errors, held, low, high = scored(sites, bands)
        kinds = [{one["kind"] for one in entry["findings"]} for entry in entries]
        rows.append([
            f"{share:.0%}", f"{held.mean():.1%}", f"{np.median(errors):.1%}",
            f"{np.quantile(errors, 0.9):.1%}",
            f"{np.nanmedian(low) - 1:+.1%} to {np.nanmedian(high) - 1:+.1%}",
            sum(one["status"] != "forecast" for one in entries), sum(map(bool, kinds)),
        ])  # fmt: skip
        print(
            share,
            Counter(one["status"] for one in entries),
            Counter(k for own in kinds for k in own),
        )
    header = ["Cut at", "Band holds", "Median error", "90th percentile", "Median band"]
    print(table([*header, "Too early or short", "False alarms"], rows).replace("%", " %"))


def closed(sites, folder):
    """The same for closed forms, whose ground is of another kind."""
    coverage({seed: survey(seed, textbook.history(seed)) for seed in sites}, folder)


def long_term(sites, folder, cache):
    """The settlement to come, from the cut to 30 years."""
    sites, rows = dict([*sites.items()][:FEWER]), []
    finals = [history(seed, cache, 30)[-1, 1] for seed in sites]
    for share in (0.6, 1.0):
        entries, _ = forecasts(cut(sites, share), folder)
        past = [truth[times <= share * times[-1]][-1] for times, truth, *_ in sites.values()]
        truths = np.subtract(finals, past)
        bands = [[*one["to_come_m"].values()] if one["rank"] else [np.nan] * 3 for one in entries]
        best, low, high = np.transpose(bands)
        held, errors = (low <= truths) & (truths <= high), (best - truths) / finals
        shares = f"{share:.0%}", f"{held.mean():.0%}", f"{np.mean(truths > high):.0%}"
        rows.append(
            [*shares, f"{np.nanmedian(np.abs(errors)):.1%}", f"{np.nanmedian(errors):+.1%}"]
        )
    header = ["Cut at", "Range holds", "Truth is above it", "Median error", "Median bias"]
    print(table(header, rows).replace("%", " %"))


def planted(kind, size, seed, times, readings, fill):
    """The record with one fault, and the time at which it should be found."""
    chance, readings = np.random.default_rng([seed, 2]), readings.copy()
    count, amount = int(np.isfinite(readings).sum()), np.nanmax(readings) * size
    row = int(chance.integers(3, count - 3))
    if kind == "outlier":
        readings[row] += amount * chance.choice([-1, 1])
    elif kind == "jump":
        readings[row:] += amount * chance.choice([-1, 1])
    elif kind == "gap":
        first = count // 3
        row = first + int(size * count)
        readings[first:row] = np.nan
    else:
        row = int(np.argmax(readings > amount))
        readings = np.where(times < times[row], np.nan, readings - readings[row])
    return (times, readings, fill), times[row]


def faults(sites, folder):
    sites = dict([*sites.items()][:FEWER])
    rows, clean = [], cut(sites, PLANTED_AT)
    cases = [(kind, size) for kind in ("outlier", "jump") for size in (0.05, 0.2, 2.0)]
    for kind, size in [*cases, ("gap", 0.3), ("late zero", 0.2)]:
        made = {seed: planted(kind, size, seed, *own) for seed, own in clean.items()}
        entries, bands = forecasts({seed: own[0] for seed, own in made.items()}, folder)
        found = [
            any(one["kind"] == kind and abs(one["time_s"] - at) < 1 for one in entry["findings"])
            for entry, (_, at) in zip(entries, made.values(), strict=True)
        ]
        if kind == "late zero":  # The forecast keeps the plate's zero.
            bands += [[sites[seed][2][sites[seed][0] == at][0]] for seed, (_, at) in made.items()]
        errors, held, *_ = scored(sites, bands)
        shares = f"{size:.0%}", f"{np.mean(found):.0%}", f"{held.mean():.0%}"
        rows.append([kind, *shares, f"{np.median(errors):.1%}"])
    print(table(["Fault", "Size", "Found", "Band holds", "Median error"], rows).replace("%", " %"))


def speed(sites, folder):
    whole = [*cut(sites, 1.0).items()][:100]
    rows = [row for name, own in whole for row in plate_rows(name, *own)]
    path = write_table(folder / "hundred.csv", rows)
    command = [sys.executable, "-m", "clayfem", "forecast", path, "-o", folder / "out"]
    for _ in range(2):  # The first may compile.
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        print(f"{len(whole)} plates, {len(rows)} readings: {time.perf_counter() - started:.1f} s")


def main() -> None:
    parts = {one.__name__: one for one in (coverage, closed, long_term, faults, speed)}
    parser = argparse.ArgumentParser(description="Forecasts for synthetic sites.")
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts)}; all by default")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the solver's results")
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 200), metavar=("FROM", "TO"))
    options = parser.parse_args()
    if unknown := {*options.parts} - {*parts}:
        parser.error(f"no part is named {unknown.pop()}. Use {', '.join(parts)}.")
    sites = {seed: survey(seed, history(seed, options.cache)) for seed in range(*options.seeds)}
    parts["long_term"] = partial(long_term, cache=options.cache)
    with tempfile.TemporaryDirectory() as folder:
        for name in options.parts or parts:
            parts[name](sites, Path(folder))


if __name__ == "__main__":
    main()
