"""Tamura and Sekine's plate test again, with a Hvorslev cap and with small-strain stiffness."""

# A line of the page is one line here.
# ruff: noqa: E501

from dataclasses import replace

import numpy as np

from clayfem.postprocess.report.overlay import overlaid_in_time
from clayfem.postprocess.report.stress_paths import stress_path_charts
from clayfem.postprocess.report.view import RunView

from .footing import CONSTANT, PRESSURE, SETTLEMENT, at, run
from .markdown import picture, table

SLOPE, OTHER_SLOPES, ATTRACTIONS = 0.7, (0.5, 0.9), (0.5, 1.0, 2.0)
PLASTICITY = 12  # by the rule lambda = 0.015 + 0.007 Ip
CAP = {"material.clay.hvorslev": SLOPE}
BY_IP = CONSTANT | {"material.clay.small_strain": {"ip": PLASTICITY}}
CLAYS = {
    "variable kappa": {},
    "variable kappa, cap": CAP,
    "constant kappa": CONSTANT,
    "small strain by Ip*": BY_IP,
}


def millimetres(results, time=86400):
    assert results.summary["status"] == "completed"
    return 1e3 * at(results, SETTLEMENT, time)


def least_stress(results):
    return float(results.history["centre.sigma_h_eff_kPa"].min())


def row(name, runs):
    low, usual, high = map(millimetres, runs)
    return [
        name,
        f"{millimetres(runs[1], 1):.2f}",
        f"{usual:.2f}",
        *(f"{one:.2f} ({100 * (one / usual - 1):+.0f} %)" for one in (low, high)),
        f"{runs[1].history[PRESSURE].max():.1f}",
        f"{least_stress(runs[1]):.1f}",
    ]


def section():
    runs = {
        name: [run(keys | {"material.clay.attraction": one}) for one in ATTRACTIONS]
        for name, keys in CLAYS.items()
    }
    usual = {name: own[1] for name, own in runs.items()}
    slopes = [millimetres(run({"material.clay.hvorslev": one})) for one in OTHER_SLOPES]
    in_time = overlaid_in_time({name: RunView(one) for name, one in usual.items()}, "log")
    paths = stress_path_charts(RunView(usual["variable kappa, cap"])).values()
    header = [
        *("Clay", "Settlement at 1 s (mm)", "At 24 h (mm)"),
        *("With `attraction` 0.5 kPa", "With 2 kPa", "Peak excess at the centre point (kPa)"),
        "Least horizontal effective stress there (kPa)",
    ]
    final = {name: millimetres(one) for name, one in usual.items()}
    spreads = np.array([millimetres(own[0]) / millimetres(own[2]) for own in runs.values()])
    return f"""\
## The footing test as stiff clay

The same test, with the [keys for stiff clay](../guide/stiff-clay.md). **Their values are assumed**: the paper gives
no peak strength or plasticity index, and neither was fitted.

- **Cap:** `hvorslev` = {SLOPE}.
- **By Ip\\*:** `ip` = {PLASTICITY}, from lambda = 0.015 + 0.007 Ip, in the place of variable kappa.

{table(header, (row(name, own) for name, own in runs.items()))}

{picture("stiff-footing-time", "Settlement and pore pressure with each clay", in_time["settlement-plate"], in_time["pore-pressure-centre"], columns=2)}

**The cap** changes the settlement at 24 h by {100 * (final["variable kappa, cap"] / final["variable kappa"] - 1):+.0f} %, and the tension under the plate no longer exceeds the attraction.
A `hvorslev` of {OTHER_SLOPES[0]} gives {slopes[0]:.2f} mm, and {OTHER_SLOPES[1]} gives {slopes[1]:.2f} mm. These are the stress paths with it:

{picture("stiff-footing-paths", "Stress paths with the cap", *(replace(one, height=0.95) for one in paths), columns=3)}

**Small-strain stiffness** by Ip* leaves {100 * final["small strain by Ip*"] / final["constant kappa"]:.0f} % of the settlement of constant kappa; variable
kappa leaves {100 * final["variable kappa"] / final["constant kappa"]:.0f} %. The plate strains the clay by some per cent, far beyond the small-strain range, and Yamada's G0
is as small as the swelled clay's p'. So Ip* is no substitute for variable kappa in this test.

**Neither key removes the dependence on `attraction`.** From 2 to 0.5 kPa, the settlement grows by a factor of {spreads.min():.1f} to {spreads.max():.1f}.
"""
