"""A road embankment on peat, against the plate under it."""

# A line of the page is one line here.
# ruff: noqa: E501

import tomllib

import numpy as np

import clayfem
from clayfem.postprocess.charts.chart import INK, Axis, Band, Chart, Line, Rule

from .markdown import picture, shared_file, table

DAY, CUTOFF = 86400.0, 250
PLATE = "plate.settlement_m"
COARSE = {"mesh.coarseness": 4}
WEAKER = {"material.peat.friction_angle": 35, "material.clay.friction_angle": 28}
# The design values, each with the factor within which it is taken to be right nine times in ten.
PRIORS = {
    "material.peat.compression_ratio": {"median": 0.409, "factor": 1.5},
    "material.peat.creep_ratio": {"median": 0.0312, "factor": 2},
    "material.peat.cv": {"median": 3.05e-7, "factor": 3},
    "layer.peat.pop": {"median": 7.88, "factor": 2},
}


def section_input():
    path = shared_file("cases/peat-embankment.toml")
    tables = tomllib.loads(path.read_text("utf-8"))
    for gauge in tables["measured"]:
        gauge["file"] = str((path.parent / gauge["file"]).resolve())
    return tables


def column_input():
    """The section's ground and lifts on the plate's vertical, without end to either side."""
    tables = section_input()
    r, ground = tables["probe"][0]["at"]
    levels = [ground, *(np.interp(r, *np.transpose(lift["top"])) for lift in tables["fill"])]
    fills = {
        lift["name"]: {"name": lift["name"], "material": lift["material"], "thickness": float(rise)}
        for lift, rise in zip(tables["fill"], np.diff(levels), strict=True)
        if rise > 0
    }
    for stage in tables["stage"]:
        stage["place"] = [name for name in stage.get("place", ()) if name in fills]
    del tables["drain_field"][0]["r"]
    return tables | {
        "mesh": {"r": [0, 1], "surface": ground},
        "fill": list(fills.values()),
        "probe": [{"name": "plate", "at": [0, ground]}],
    }


def fit_input():
    tables = column_input() | {"fit": {"cutoff": f"{CUTOFF} days", "parameters": PRIORS}}
    tables["mesh"]["coarseness"], tables["solver"] = 2, {"tolerance": 3e-3}
    return tables


def run(tables, overrides):
    """Its summary and history, whether or not it comes to its end."""
    try:
        results = clayfem.run(tables, overrides=overrides | {"output.fields": False})
    except clayfem.AnalysisStoppedError as error:
        results = error.results
    return results.summary, results.history


def fitted():
    results = clayfem.fit(fit_input())
    return results.summary, results.history


def row(name, summary):
    (found,) = summary["measured"].values()
    if stop := summary["stop"]:
        return [name, f"{stop['kind']} on day {stop['time_s'] / DAY:.0f}", "", ""]
    error = 100 * (found["computed_over_measured"] - 1)
    return [name, f"{found['last_computed']:.2f}", f"{error:+.1f} %", f"{found['rms_error']:.2f}"]


def section():
    path = shared_file("data/deltares_embankment_plate.csv")
    days, readings = np.loadtxt(path, delimiter=",", skiprows=1).T
    runs = {
        "whole section": run(section_input(), {}),
        "column": run(column_input(), {}),
        "column, small strain": run(column_input(), {"strain": "small"}),
        "section, `coarseness` 4": run(section_input(), COARSE),
        "the same, with φ' of 35° in the peat and 28° in the clay": run(section_input(), COARSE | WEAKER),
    }  # fmt: skip
    summary, forecast = fitted()
    x, y = Axis("Time", "days"), Axis("Settlement", "m", reversed=True)
    measured = Line("measured", days, readings, colour=INK, style="none", marker="ring")
    lines = [Line(name, one["time_s"] / DAY, one[PLATE]) for name, (_, one) in runs.items()]
    times = np.linspace(0, days[-1], 500)
    best, low, high = (
        np.interp(times * DAY, forecast["time_s"], forecast[PLATE + end])
        for end in ("", ".low", ".high")
    )
    marks = [Band("90 % band", times, low, high, 0), Line("fitted column", times, best, colour=0)]
    charts = (
        Chart("Nothing fitted", x, y, [*lines[:3], measured]),
        Chart(f"Fitted up to day {CUTOFF}", x, y, [*marks, Rule("cutoff", x=CUTOFF), measured]),
    )
    (gauge,) = summary["measured"].values()
    values = [
        [f"`{key}`", f"{PRIORS[key]['median']:.3g}", PRIORS[key]["factor"], f"{one['value']:.3g}"]
        for key, one in summary["parameters"].items()
    ]
    whole = runs["whole section"][0]
    coarse, weak = (history[PLATE][-1] for _, history in [*runs.values()][-2:])
    holds = "holds" if low[-1] <= readings[-1] <= high[-1] else "**does not hold**"
    return f"""\
## A road embankment on peat

Deltares publishes this record with tutorial 3 of D-Settlement. Some 12 m of sand were placed in a year on
5.7 m of peat and clay, with band drains and a vacuum of 35 kPa. A plate under the crest was read {len(days)} times,
and had settled {readings[-1]:.2f} m by day {days[-1]:.0f}.

The ground, the lifts and the design parameters are the source's. It gives no strengths, so φ' = 45° is assumed in
the peat and 35° in the clay, as are the sand's constants, and a day for each lift. The law is S-CLAY1S with creep, in
[large strain](../guide/large-settlement.md). **Nothing is fitted**, and settings are the defaults unless stated.
The column is the plate's vertical line, under lifts without end.

{table(["Model", f"Day {days[-1]:.0f} (m)", "Error", "RMS error (m)"], [row(name, one) for name, (one, _) in runs.items()])}

{picture("peat", "Computed and measured settlement of the plate", *charts, columns=2)}

A separate one-dimensional solver gives 3.62 m for the column, and 3.76 m in small strain.
The assumed strengths do not decide the answer: the weaker soil changes it by {100 * abs(weak / coarse - 1):.1f} %.
The whole section has {whole["unknowns"]:,} unknowns, and takes {whole["steps"]} steps.

### A forecast from day {CUTOFF}

`clayfem fit` was given the column, at `coarseness` 2 and a `tolerance` of 0.003, and the first {gauge["fitted"]} readings.
It missed those by {gauge["rms_error"]:.2f} m (RMS).

{table(["Parameter", "Design value", "Prior's factor", "Fitted"], values)}

The forecast for day {days[-1]:.0f} is {best[-1]:.2f} m, an error of {100 * (best[-1] / readings[-1] - 1):+.1f} %. Its 90 % band, from {low[-1]:.2f} to {high[-1]:.2f} m,
{holds} that reading. Of the {gauge["kept_back"]} later readings, {gauge["kept_back_in_band"]} lie in the band.
"""
