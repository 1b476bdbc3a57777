"""A run's results in words and tables."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from clayfem.postprocess.page import Answer, HtmlTable
from clayfem.postprocess.report.time_charts import EXCESS, LOAD, SETTLEMENT, curves, place_name
from clayfem.postprocess.report.view import RunView
from clayfem.postprocess.scales import day_text, rounded

Cell = str | float | None
_UNBROKEN = re.compile(r" (?==)|(?<==) |(?<=\d) ")


def answers(run: RunView) -> list[Answer]:
    found: dict[str, Any] = run.summary.get("answers") or {}
    if not found:
        return []
    units, is_stopped = run.units, run.summary["status"] != "completed"
    word = "heave" if found["settlement_m"] < 0 else "settlement"
    place = f"at r = {units.length.text(found['settlement_r_m'])}"
    place += ", beneath the fill" * bool(run.ground.fills)
    if is_stopped:
        label, note = f"{word.capitalize()} when it stopped", place
    elif found["consolidated"] and run.ground.creeps:
        label, note = (
            f"{word.capitalize()} at {units.time_text(run.times[-1])}",
            f"{place}; creep goes on",
        )
    elif found["consolidated"]:
        label, note = f"Final {word}", f"{place}, {run.moment(len(run.times) - 1)}"
    else:
        label, note = (
            f"{word.capitalize()} at {units.time_text(run.times[-1])}",
            f"{place}; consolidation is not over",
        )
    immediate = found["immediate_settlement_m"]
    if 0.02 < immediate / (found["settlement_m"] or np.inf) < 0.999:
        note += f"; {units.settlement.text(abs(immediate))} is immediate"
    greatest = np.abs(run.record.settlement).max(initial=0)
    if greatest > 1.02 * abs(found["settlement_m"]):
        note += f"; at most {units.settlement.text(greatest)}"
    found_answers = [
        Answer(label, units.settlement.text(abs(found["settlement_m"])), note),
        _differential(run, found),
        *(_time_to(run, found, share, word) for share in (50, 90)),
        _peak(run, found),
        *(_late_load(run, *one) for one in run.summary.get("late_loads", {}).items()),
    ]
    return [
        replace(one, note=_UNBROKEN.sub("\N{NO-BREAK SPACE}", one.note)) for one in found_answers
    ]


def end_table(run: RunView) -> HtmlTable:
    units, pressures = run.units, curves(run, EXCESS)
    rows: list[list[Cell]] = []
    for place, settlement in curves(run, SETTLEMENT).items():
        row: list[Cell] = [
            place_name(run, place, SETTLEMENT),
            _last(settlement, units.settlement.size),
        ]
        if place in pressures and not np.isnan(pressures[place]).all():
            excess = pressures[place]
            peak = int(np.nanargmax(np.abs(excess).round(3)))
            row += [_last(own, units.stress.size) for own in (excess, excess[: peak + 1])]
            row.append(run.moment(peak) if peak else "")
        rows.append(row + [None] * (5 - len(row)))
    header = [
        "Place",
        f"Settlement ({units.settlement.unit})",
        f"Excess pore pressure ({units.stress.unit})",
        f"Its peak ({units.stress.unit})",
        "Time of the peak",
    ]
    return HtmlTable("At the end of the run", header, rows)


def stage_table(run: RunView) -> HtmlTable:
    units, stages = run.units, run.history["stage"]
    loads, settlements = curves(run, LOAD), curves(run, SETTLEMENT)
    ends = np.flatnonzero(np.r_[stages[1:-1] != stages[2:], True][: len(stages) - 1]) + 1
    columns = {
        **{f"{name} ({units.stress.unit})": own / units.stress.size for name, own in loads.items()},
        **{
            f"{place_name(run, name, SETTLEMENT)} ({units.settlement.unit})": own
            / units.settlement.size
            for name, own in list(settlements.items())[:8]
        },
    }
    rows: list[list[Cell]] = [
        [
            str(stages[end]),
            units.time_text(run.times[end]),
            *(_last(own[: end + 1]) for own in columns.values()),
        ]
        for end in ends
    ]
    return HtmlTable("Loads and settlements as each stage ends", ["Stage", "Time", *columns], rows)


def fill_tables(run: RunView) -> list[HtmlTable]:
    """In large strain, where the lifts may differ from their drawings."""
    if not (run.ground.large_strain and (fills := run.summary.get("fills"))):
        return []
    length, volume = run.units.length, "m³" if run.ground.axisymmetric else "m³/m"
    rows: list[list[Cell]] = [
        [name, one["thickness_m"] / length.size, one["volume_m3"]] for name, one in fills.items()
    ]
    rows.append(["total", None, sum(one["volume_m3"] for one in fills.values())])
    header = ["Lift", f"Greatest thickness ({length.unit})", f"Volume ({volume})"]
    return [HtmlTable("Fill as placed", header, rows, wide=False)]


def gauge_rows(run: RunView) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for name, found in run.summary.get("measured", {}).items():
        scale = run.units.of_column(found["column"])
        which = "last" if "last_computed" in found else "largest"
        amounts = ("rms_error", "bias", f"{which}_computed", f"{which}_measured")
        parts = [(name, found["column"].rpartition("_")[0].replace("_", " "), found)]
        if len(branches := found.get("branches", ())) > 1:
            parts += [
                (f"{name}, branch {n}", one["kind"], one) for n, one in enumerate(branches, 1)
            ]
        for label, reads, own in parts:
            ratio = own.get("computed_over_measured")
            rows.append(
                [
                    label,
                    reads,
                    f"{own['compared']} of {own['readings']}",
                    *(scale.text(own[key]) if key in own else "" for key in amounts),
                    "" if ratio is None else rounded(ratio),
                ]
            )
    return rows


GAUGE_HEADER = (
    *("Gauge", "Reads", "Readings compared", "RMS error", "Bias"),
    *("Computed", "Measured", "Computed / measured"),
)
GAUGE_CAPTION = (
    "Errors are computed minus measured, at the readings that fall within the run. The last "
    "three columns are at the last of them, or at the largest of a loading test or a line. A gauge "
    "that counts from its first reading is drawn from the computed value at that time."
)


def solution_table(run: RunView) -> HtmlTable:
    summary = run.summary
    labels = {
        "version": "Computed by clayfem",
        "unknowns": "Unknowns",
        "steps": "Steps",
        "iterations": "Newton iterations",
        "force_balance": "Loads against reactions, worst relative error",
        "water_balance": "Water expelled against volume lost, worst relative error",
    }
    formats = {float: ".0e", int: ","}
    rows = [
        [label, format(summary[key], formats.get(type(summary[key]), ""))]
        for key, label in labels.items()
        if summary.get(key) is not None
    ]
    return HtmlTable("Solution", ["", ""], rows, wide=False)


def _differential(run: RunView, found: dict[str, Any]) -> Answer:
    units, spread = run.units, found["differential_settlement_m"]
    first, second = map(units.length.text, sorted(found["differential_r_m"]))
    over = "under the load" if found["differential_over"] == "loads" else "over the whole surface"
    note = f"{over}, from r = {first} to {second}" if spread else f"the ground stays level {over}"
    return Answer("Differential settlement", units.settlement.text(spread), note)


def _time_to(run: RunView, found: dict[str, Any], share: int, word: str) -> Answer:
    label, time = f"Time to {share} %", found[f"t{share}_s"]
    if time is not None:
        less = ", less the immediate" if found["immediate_settlement_m"] else ""
        reached = f"; reached on {day}" if (day := day_text(time, run.units.start)) else ""
        return Answer(label, run.units.elapsed_text(time), f"of the computed {word}{less}{reached}")
    if not found["consolidated"]:
        return Answer(label, "not known", "the run ends before consolidation does")
    if run.ground.drained_stages:
        return Answer(label, "not known", "it falls in a drained stage, which has no clock")
    return Answer(label, "none", "nothing settles with time")


def _peak(run: RunView, found: dict[str, Any]) -> Answer:
    units, note = run.units, "none arises"
    if "peak_time_s" in found:
        r, z = (units.length.text(found[f"peak_{axis}_m"]) for axis in "rz")
        note = f"at r = {r}, z = {z}, {units.time_text(found['peak_time_s'])}"
    peak = units.stress.text(found["peak_excess_pore_pressure_kPa"])
    return Answer("Peak excess pore pressure", peak, note)


def _late_load(run: RunView, name: str, found: dict[str, float]) -> Answer:
    units, since, before = run.units, found["settlement_since_m"], found["settlement_before_m"]
    note = (
        f"since it came on, at {units.time_text(found['applied_s'])}; the ground there had "
        f"{'risen' if before < 0 else 'settled'} {units.settlement.text(abs(before))} by then"
    )
    label = f"{'Heave' if since < 0 else 'Settlement'} of {name}"
    return Answer(label, units.settlement.text(abs(since)), note)


def _last(values: Any, size: float = 1.0) -> float | None:
    """The last value, where round-off beside the largest counts as nothing."""
    last = float(values[-1])
    if np.isnan(last):
        return None
    return last / size if abs(last) > 1e-4 * np.nanmax(np.abs(values)) + 1e-12 else 0.0
