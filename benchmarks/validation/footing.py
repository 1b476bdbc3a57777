"""Tamura and Sekine's plate test: the results that their text states, beside clayfem's."""

# A line of the page is one line here.
# ruff: noqa: E501

import tomllib
from dataclasses import replace

import numpy as np

import clayfem
from clayfem.inputs.examples import example_files
from clayfem.postprocess.report.overlay import overlaid_in_time
from clayfem.postprocess.report.stress_paths import stress_path_charts
from clayfem.postprocess.report.view import RunView
from clayfem.postprocess.scales import time_text

from .markdown import picture, table

PROBES = {"centre": [0, -0.04], "edge": [0.075, -0.04], "outside": [0.15, -0.04]}
ASSUMED = {
    "`attraction` 0.5 kPa": {"material.clay.attraction": 0.5},
    "`attraction` 2 kPa": {"material.clay.attraction": 2.0},
    "`e0` 0.9": {"material.clay.e0": 0.9},
    "`e0` 1.3": {"material.clay.e0": 1.3},
    "`k0_nc` 0.4": {"material.clay.k0_nc": 0.4},
    "`k0_nc` 0.6": {"material.clay.k0_nc": 0.6},
    "`k0` 2 after swelling": {"layer.clay.k0": 2.0},
}
CONSTANT = {"material.clay.variable_kappa": None}
SETTLEMENT, PRESSURE = "plate.settlement_m", "centre.excess_pore_pressure_kPa"


def run(overrides):
    data = tomllib.loads(example_files("tamura-sekine")["tamura-sekine.toml"].decode("utf-8"))
    data["probe"] = [{"name": name, "at": at} for name, at in PROBES.items()]
    return clayfem.run(data, overrides={"output.fields": False} | overrides)


def at(results, column, time):
    return float(np.interp(time, results.history["time_s"], results.history[column]))


def row(name, results, base):
    first, last = (at(results, SETTLEMENT, time) for time in (1, 86400))
    change = last / at(base, SETTLEMENT, 86400) - 1
    t50 = results.summary["answers"]["t50_s"]
    return [
        name,
        f"{1e3 * first:.2f}",
        f"{1e3 * last:.2f}",
        f"{100 * change:+.0f} %" if results is not base else "",
        f"{results.history[PRESSURE].max():.1f}",
        time_text(t50),
    ]


def section():
    base, constant = run({}), run(CONSTANT)
    varied = {name: run(overrides) for name, overrides in ASSUMED.items()}
    coarse = {"mesh.coarseness": 2}
    kappas = {
        "variable kappa": base,
        "variable kappa, elements twice as large": run(coarse),
        "constant kappa": constant,
        "constant kappa, elements twice as large": run(coarse | CONSTANT),
    }
    both = {"variable kappa": RunView(base), "constant kappa": RunView(constant)}
    in_time = overlaid_in_time(both, "log")
    paths = [replace(chart, height=0.95) for chart in stress_path_charts(RunView(base)).values()]
    header = [
        *("Run", "Settlement at 1 s (mm)", "At 24 h (mm)", "Change at 24 h"),
        *("Peak excess at the centre point (kPa)", "Time to 50 %"),
    ]
    first, last = (1e3 * at(base, SETTLEMENT, time) for time in (1, 86400))
    first_constant = 1e3 * at(constant, SETTLEMENT, 1)
    peak = base.history[PRESSURE].max()
    spread = [1e3 * at(results, SETTLEMENT, 86400) for results in varied.values()]
    tension = -base.history["centre.sigma_h_eff_kPa"].min()
    claims = [
        [
            "Effective and total stress paths of three elements (its figure 2)",
            "Drawn below, at three assumed points",
            "Not possible without the figure.",
        ],
        [
            "Computed pore pressure agrees fairly with the test for 3 h. Later readings are doubtful.",
            f"A peak of {peak:.1f} kPa, {100 * peak / 19.6133:.0f} % of the load; "
            f"{100 * at(base, PRESSURE, 10800) / peak:.0f} % of it is left at 3 h",
            "The text gives no value.",
        ],
        [
            "Computed settlement at 24 h is about 1.4 times the measured.",
            f"{last:.2f} mm; from {min(spread):.2f} to {max(spread):.2f} mm with other assumed values",
            "The text gives neither settlement.",
        ],
        [
            "The initial settlement is much closer to the test than in their earlier analysis, "
            "because of variable kappa.",
            f"{first:.2f} mm with variable kappa, and {first_constant:.2f} mm with constant kappa",
            f"The same trend, by a factor of {first_constant / first:.1f}. The text gives no value.",
        ],
    ]
    return f"""\
## The footing test of Tamura and Sekine

Tamura and Sekine loaded a rigid plate, 15 cm in diameter, to 0.2 kgf/cm². The clay bed was 50 cm in
diameter and 16.5 cm deep, and had been consolidated under 0.3 kgf/cm² and allowed to swell. The
`tamura-sekine` example models this test.

**The comparison is qualitative.** The measurements appear only in the paper's figures, which were
not available. The table lists every result that its text states.

{table(["The paper", "clayfem", "Comparison"], claims)}

### Stress paths

The text does not locate its three elements. The points below are 4 cm deep: under the centre, under
the edge of the plate, and 15 cm from the axis.

{picture("footing-paths", "Stress paths at three points", *paths, columns=3)}

Under the centre, the clay is sheared at constant p' until it yields on the dry side. Its horizontal
effective stress falls to a tension of {tension:.1f} kPa, which real clay would not carry: the Sekiguchi-Ohta
model has no tension cut-off unless it is [given a cap](#the-footing-test-as-stiff-clay).

### Constant and variable kappa

{picture("footing-time", "Settlement and pore pressure against time", in_time["settlement-plate"], in_time["pore-pressure-centre"], columns=2)}

{table(header, (row(name, one, base) for name, one in kappas.items()))}

The coarser runs show the effect of the mesh. See also [mesh convergence without attraction](studies.md#an-answer-that-does-not-converge).

### Sensitivity to the assumed values

The paper gives neither e0 nor K0, and the unloaded surface has no stress and hence no stiffness. The
example assumes `e0` = 1.07, `k0_nc` = 0.5, elastic swelling and an `attraction` of 1 kPa. Each row
changes one assumption. The dilatancy coefficient is the paper's, so changing `e0` also changes M.

{table(header, [row("as assumed", base, base), *(row(name, one, base) for name, one in varied.items())])}

With `k0_nc` = 0.6, swelling leaves a horizontal stress at the surface, which stiffens it as
`attraction` does. The spread exceeds the paper's own factor of 1.4 between analysis and test, so
agreement with the measurements could be obtained by the choice of `attraction` alone.
"""
