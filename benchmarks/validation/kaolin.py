"""Aarhus University's kaolin: its compression curves, and its strength at three OCRs."""

# A line of the page is one line here.
# ruff: noqa: E501

import csv

import numpy as np
from scipy.optimize import minimize_scalar

from clayfem.postprocess.charts.chart import Axis, Chart, Line

from .markdown import picture, shared_file, table
from .specimens import LAWS, shear

SPECIMENS = ("A7", "D1", "D3")  # those of the material K100 that have a compression curve
# Below this stress the curves are flatter than the line that the sheared specimens lie on.
LEAST_STRESS = 180.0
CLAY = {"e0": 1.0, "k0_nc": 1.0, "poisson": 0.3}


def rows_of(name):
    with shared_file(f"data/aarhus_kaolin_{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def branches():
    """For each specimen, its (p', e) in loading and in unloading."""
    found, rows = {}, rows_of("compression")
    for name in SPECIMENS:
        keys = ("p_eff_kPa", "VoidRatioFinalWaterContentShifted")
        points = np.array(
            [[row[key] for key in keys] for row in rows if row["LabID"] == name], float
        )
        turn = points[:, 0].argmax()
        found[name] = points[: turn + 1], points[turn:]
    return found


def common_slope(curves):
    """Of e against ln p', by least squares with an intercept for each curve."""
    logs = [np.column_stack([np.log(curve[:, 0]), curve[:, 1]]) for curve in curves]
    x, e = np.vstack([own - own.mean(axis=0) for own in logs]).T
    return float(-(x @ e) / (x @ x))


def replayed(clay, loading, unloading):
    """The law's (p', e) from the first point of `loading`, and its misfit in e at the others."""
    (p0, e0), top, end = loading[0], loading[-1, 0], unloading[-1, 0]
    peak = clay["lambda"] * np.log(top / p0) / (1 + e0)
    strains = [peak, peak - clay["kappa"] * np.log(top / end) / (1 + e0)][: 1 + (end < top)]
    history = shear(clay | {"model": "sekiguchi-ohta", "M": 1, "e0": e0}, "isotropic", p0, strains)
    p, e = history["p_eff_kPa"], e0 - (1 + e0) * history["volumetric_strain"]
    turn = p.argmax()
    down = np.interp(loading[1:, 0], p[: turn + 1], e[: turn + 1]) - loading[1:, 1]
    up = np.interp(unloading[1:, 0], p[turn:][::-1], e[turn:][::-1]) - unloading[1:, 1]
    return p, e, np.r_[down, up]


def strengths(clay, tests):
    """The peak q of each test, with the M that fits the normally consolidated ones."""

    def peaks(ratio, chosen):
        law = clay | {"M": ratio}
        runs = (shear(law, "undrained-triaxial", p, 0.4, ocr=ocr, k0=1) for p, ocr, _ in chosen)
        return np.array([history["q_kPa"].max() for history in runs])

    normal = tests[tests[:, 1] == 1]
    # Their strength is in proportion to M.
    ratio = float(np.mean(normal[:, 2] / peaks(1.0, normal)))
    return ratio, peaks(ratio, tests)


def capped(clay, tests, strains):
    """M, the slope of the cap, and each test's peak q by its own strain without and with that."""

    def peaks(keys, chosen):
        return np.array(
            [
                shear(clay | keys, "undrained-triaxial", p, strain, ocr=ocr, k0=1, steps=20)[
                    "q_kPa"
                ].max()
                for (p, ocr, _), strain in zip(tests[chosen], strains[chosen], strict=True)
            ]
        )

    def misfit(key, value, keys, chosen):
        return np.sum(np.log(peaks(keys | {key: value}, chosen) / tests[chosen, 2]) ** 2)

    def best(key, bounds, keys, chosen):
        found = minimize_scalar(
            lambda value: misfit(key, float(value), keys, chosen),
            bounds=bounds,
            options={"xatol": 2e-3},
        )
        return keys | {key: float(found.x)}

    is_normal = tests[:, 1] == 1
    plain = best("M", (0.6, 1.2), {}, is_normal)
    keys = best("hvorslev", (0.3, 0.98), plain, ~is_normal)
    return keys, peaks(plain, slice(None)), peaks(keys, slice(None))


def cap_text(clay, listed, tests):
    strains = np.array([row["FailureStrain_pct"] for row in listed], float) / 100
    found = {
        title: capped(clay | {"model": model}, tests, strains) for model, title in LAWS.items()
    }
    p, ocr, q = tests.T
    columns = [
        (f"{title}{end}", own[i])
        for title, own in found.items()
        for i, end in ((1, ""), (2, ", capped"))
    ]
    rows = [
        [
            *(row["LabID"], f"{ocr[i]:g}", f"{100 * strains[i]:.1f}", f"{q[i]:.0f}"),
            *(f"{own[i]:.0f} ({round(100 * (own[i] / q[i] - 1)):+d} %)" for _, own in columns),
        ]
        for i, row in enumerate(listed)
    ]
    misfits = (f"{100 * np.sqrt(np.mean((own / q - 1) ** 2)):.0f} %" for _, own in columns)
    rows.append(["RMS misfit", "", "", "", *misfits])
    lines = [
        Line(title, ocr[2:], (own / p)[2:], colour=i // 2, style=("dashed", "solid")[i % 2])
        for i, (title, own) in enumerate(columns)
    ]
    lines.append(Line("measured", ocr, q / p, colour="#000000", style="none", marker="ring"))
    y = Axis("Peak q over consolidation stress", includes_zero=True)
    chart = Chart("Peaks at the strain of each test", Axis("OCR", scale="log"), y, lines)
    fitted = "; ".join(
        f"M = {keys['M']:.2f} and `hvorslev` = {keys['hvorslev']:.2f} for {title}"
        for title, (keys, _, _) in found.items()
    )
    last = shear(
        clay | {"model": "sekiguchi-ohta"} | found["Sekiguchi-Ohta"][0],
        "undrained-triaxial", p[-1], 0.9, ocr=ocr[-1], k0=1, steps=20,
    )["q_kPa"].max()  # fmt: skip
    return f"""\
### With a Hvorslev cap

Undrained clay gains strength along the [cap](../theory/soil-laws.md#the-hvorslev-cap), so here each test is taken only to the strain of its
measured peak. M is fitted again to the normally consolidated tests, and then `hvorslev` to the other two:
{fitted}. **These are fits, not predictions.**

{table(["Test", "OCR", "Strain (%)", "Measured peak q (kPa)", *(title for title, _ in columns)], rows)}

{picture("kaolin-cap", "Kaolin: peaks with and without the cap", chart)}

One slope cannot meet both tests: it mends the heavily overconsolidated one, and leaves the other too weak.
Sheared on to a strain of 90 %, capped Sekiguchi-Ohta clay would still reach {last:.0f} kPa in test {listed[-1]["LabID"]}.
"""


def section():
    curves = branches()
    virgin = {name: own[own[:, 0] > LEAST_STRESS] for name, (own, _) in curves.items()}
    swelling = [own for _, own in curves.values() if len(own) > 1]
    clay = CLAY | {"lambda": common_slope(virgin.values()), "kappa": common_slope(swelling)}
    marks, misfits = [], []
    for colour, (name, (loading, unloading)) in enumerate(curves.items()):
        p, e, misfit = replayed(clay, virgin[name], unloading)
        points = np.vstack([loading, unloading]).T
        marks.append(Line(f"{name}, measured", *points, colour=colour, style="none", marker="ring"))
        marks.append(Line(f"{name}, computed", p, e, colour=colour))
        misfits += list(misfit)
    compression = Chart(
        "Isotropic compression", Axis("p'", "kPa", scale="log"), Axis("Void ratio"), marks
    )

    listed = [row for row in rows_of("undrained_summary") if row["MaterialID"] == "K100"]
    keys = ("EndConsolidationPressure_kPa", "OCR", "q_max_ref_kPa")
    tests = np.array([[row[key] for key in keys] for row in listed], float)
    found = {title: strengths(clay | {"model": model}, tests) for model, title in LAWS.items()}
    rows = [
        [
            row["LabID"],
            f"{ocr:g}",
            f"{p:.0f}",
            f"{q:.0f}",
            *(f"{own[i]:.0f} ({round(100 * (own[i] / q - 1)):+d} %)" for _, own in found.values()),
            "fitted" if ocr == 1 else "predicted",
        ]
        for i, (row, (p, ocr, q)) in enumerate(zip(listed, tests, strict=True))
    ]
    p, ocr, q = tests.T
    lines = [
        Line(title, ocr[2:], (own / p)[2:], marker="square") for title, (_, own) in found.items()
    ]
    lines.append(Line("measured", ocr, q / p, colour="#000000", style="none", marker="ring"))
    y = Axis("Peak q over consolidation stress", includes_zero=True)
    strength = Chart("Undrained strength", Axis("OCR", scale="log"), y, lines)
    ratios = " and ".join(f"{ratio:.2f} for {title}" for title, (ratio, _) in found.items())
    worst = max(100 * (own / q - 1).max() for _, own in found.values())
    return f"""\
## Kaolin, from normally to heavily overconsolidated

Aarhus University ran isotropic compression and undrained triaxial tests on the kaolin K100. The data
set's one test on another material is omitted because it has no swelling line.

One least-squares slope through all three specimens above {LEAST_STRESS:.0f} kPa gives lambda = {clay["lambda"]:.3f}, and the
unloading branches give kappa = {clay["kappa"]:.3f}. The measured line steepens with stress, so lambda depends on
the range: it is smaller at lower stresses, and `clayfem lab oedometer`, which fits only the steepest
part of one specimen, [finds a larger value](laboratory.md#kaolin). The fitted law follows the void ratio
to {np.sqrt(np.mean(np.square(misfits))):.3f} (RMS of {len(misfits)} points), and to {np.abs(misfits).max():.3f} at worst.

The data give no p' at failure, so M is fitted to the three normally consolidated tests:
{ratios}. The two overconsolidated tests are then
predictions. Poisson's ratio is assumed to be 0.3.

{table(["Test", "OCR", "p' (kPa)", "Measured peak q (kPa)", *found, ""], rows)}

{picture("kaolin", "Kaolin: compression and undrained strength", compression, strength, columns=2)}

**Both laws overestimate the strength of overconsolidated kaolin, by up to {worst:.0f} %.** This error is
on the unsafe side. The clay of the footing test above also yields on the dry side.

{cap_text(clay, listed, tests)}"""
