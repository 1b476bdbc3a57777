"""python -m benchmarks.forecasts {recovery, coverage, oedometer FILE, example}"""

import argparse
import datetime
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import clayfem
from clayfem.postprocess.files.csv_files import csv_text

from ..verification.exact.terzaghi import Terzaghi
from .oedometer import LAST_READING_S, load_step
from .synthetic import Tables, Truth, analysis_of

LAMBDA, YOUNG = "material.clay.lambda", "material.clay.young"
PERMEABILITY = "material.clay.permeability"
READINGS, CUT_OFF_AT, DAY = 20, 0.6, 86400
# For each parameter, as multiples of its true value: the first guess and the bounds.
GUESSES = {LAMBDA: (0.7, 0.3, 3), YOUNG: (1.5, 0.2, 5), PERMEABILITY: (2.5, 0.03, 30)}


def _fit(
    tables: Tables, truth: Truth, values: dict[str, float], seed: int, workers: int | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The summary, and each figure of the fit with its truth."""
    times = np.linspace(0, truth.time_to(CUT_OFF_AT), READINGS + 1)[1:]
    parameters = {
        key: dict(zip(("start", "min", "max"), value * np.array(GUESSES[key]), strict=True))
        for key, value in values.items()
    }
    with tempfile.TemporaryDirectory() as folder:
        measured = truth.measured(tables, times, seed, Path(folder, "synthetic.csv"))
        source = tables | {"measured": measured, "fit": {"parameters": parameters}}
        summary = clayfem.fit(source, Path(folder, "fit"), workers=workers).summary
    forecast = summary["forecast"]
    return summary, {key: (summary["parameters"][key], value) for key, value in values.items()} | {
        "final settlement": (forecast["final_settlement_m"], truth.final),
        "time to 90 %": (forecast["targets"][0]["time_s"], truth.time_to(0.9)),
    }


def recovery(options: argparse.Namespace) -> None:
    """The tank example, read by a plate and a piezometer under its centre."""
    tables = analysis_of("tank")
    tables["mesh"]["coarseness"] = options.coarseness
    gauged = ["centre.settlement_m", "mid-depth.excess_pore_pressure_kPa"]
    truth = Truth.on_finer_mesh(tables, gauged)
    started, processor = time.perf_counter(), time.process_time()
    summary, pairs = _fit(tables, truth, {LAMBDA: 0.25, PERMEABILITY: 5e-9}, 1, options.workers)
    wall, processor = time.perf_counter() - started, time.process_time() - processor
    for name, (found, true) in pairs.items():
        value, low, high = (100 * (found[key] / true - 1) for key in ("value", "low", "high"))
        print(f"{name}: truth {true:.4g}, error {value:+.1f} % ({low:+.1f} to {high:+.1f} %)")
    for name in ("asaoka", "hyperbolic"):
        if final := summary["forecast"][f"{name}_final_m"]:
            print(f"{name}: error in final settlement {100 * (final / truth.final - 1):+.1f} %")
    print(f"{summary['runs']} runs in {wall:.0f} s; this process used {processor:.0f} s of CPU")
    print(*summary["warnings"], sep="\n")


def coverage(options: argparse.Namespace) -> None:
    """The Terzaghi example, with readings from the closed form and fresh noise in each trial."""
    tables = analysis_of("terzaghi")
    tables["mesh"]["divisions"] = [1, 32]
    exact = Terzaghi(
        thickness=1, constrained_modulus=1000, permeability=1e-9, load=100, water_unit_weight=10
    )
    curves = {"fill.settlement_m": exact.settlement}
    if not options.plate_only:
        curves["base.excess_pore_pressure_kPa"] = lambda times: exact.pressure(1, times)
    truth, held, warned = Truth(curves, 10 * exact.time_scale), dict[str, list[bool]](), 0
    for seed in range(options.trials):
        summary, pairs = _fit(tables, truth, {YOUNG: 900, PERMEABILITY: 1e-9}, seed, 1)
        warned += bool(summary["warnings"])
        for name, (found, true) in pairs.items():
            held.setdefault(name, []).append(found["low"] <= true <= (found["high"] or np.inf))
    for name, trials in held.items():
        print(f"{name}: the 90 % range holds the truth in {sum(trials)} of {len(trials)} trials")
    print(f"{warned} trials gave a warning")


def oedometer(options: argparse.Namespace) -> None:
    """A real load step, forecast from its first 30 minutes, without creep and with it."""
    for law in ("plain", "creep"):
        folder = options.output and options.output / law
        results = clayfem.fit(load_step(options.file, law == "creep"), folder)
        summary, history = results.summary, results.history
        gauge, column = summary["measured"]["dial"], summary["forecast"]["of"]
        last, low, high = (
            1000 * np.interp(LAST_READING_S, history["time_s"], history[f"{column}{end}"])
            for end in ("", ".low", ".high")
        )
        print(
            f"{law}: RMS error {1000 * gauge['rms_error']:.4f} mm; "
            f"at the last reading {last:.3f} mm ({low:.3f} to {high:.3f}); "
            f"{gauge['kept_back_in_band']} of {gauge['kept_back']} kept back in the band"
        )
        for name in ("asaoka", "hyperbolic"):
            print(f"  {name}: final settlement {summary['forecast'][f'{name}_final_m']} m")
        print(*(f"  warning: {text}" for text in summary["warnings"]), sep="\n", flush=True)


def example(options: argparse.Namespace) -> None:
    """Prints the readings of the fit example."""
    tables, days = analysis_of("fit"), np.arange(14, 550, 14)
    tables["material"]["clay"] |= {"lambda": 0.25, "permeability": 3e-9}
    truth = Truth.on_finer_mesh(tables, ["fill.settlement_m", "mid-depth.excess_pore_pressure_kPa"])
    plate, piezometer = truth.readings(days * DAY, 1)
    dates = [datetime.date(2025, 4, 1) + datetime.timedelta(int(day)) for day in days]
    head = [
        ["Synthetic readings: computed, with 2 % of noise"],
        ["Date", "Plate (mm)", "Piezometer (kPa)"],
    ]
    rows = zip(dates, (1000 * plate).round(1), piezometer.round(1), strict=True)
    print(csv_text([*head, *rows]), end="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    parsers = {}
    for job in (recovery, coverage, oedometer, example):
        parsers[job] = commands.add_parser(job.__name__, help=job.__doc__.replace("%", "%%"))
        parsers[job].set_defaults(job=job)
    parsers[recovery].add_argument("--workers", type=int)
    parsers[recovery].add_argument("--coarseness", type=float, default=2.0)
    parsers[coverage].add_argument("--trials", type=int, default=50)
    parsers[coverage].add_argument("--plate-only", action="store_true")
    parsers[oedometer].add_argument("file", type=Path)
    parsers[oedometer].add_argument("-o", "--output", type=Path)
    options = parser.parse_args()
    options.job(options)


if __name__ == "__main__":
    main()
