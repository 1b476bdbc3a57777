"""Geotextiles and foundations in a report."""

from collections.abc import Iterator, Sequence

import numpy as np

from clayfem.postprocess.charts.chart import Axis, Chart, Line
from clayfem.postprocess.charts.colours import time_colours
from clayfem.postprocess.page import Answer
from clayfem.postprocess.report.profiles import NamedSnapshot
from clayfem.postprocess.report.view import RunView
from clayfem.postprocess.scales import rounded

# For each profile: the figure's name, its label, and its caption.
_PROFILES = {
    "tension_kN_per_m": ("tension", "Tension", "Along the section."),
    "hoop_tension_kN_per_m": ("hoop-tension", "Hoop tension", ""),
    "slip_m": ("slip", "Slip", "Of the sheet through the ground, positive as r grows."),
    "moment_kNm_per_m": ("moment", "Bending moment", "Along the section. Sagging is positive."),
    "hoop_moment_kNm_per_m": ("hoop-moment", "Hoop moment", "Sagging is positive."),
    "shear_kN_per_m": ("shear", "Shear", "Positive where the part to the left is pushed up."),
}


def structure_answers(run: RunView) -> Iterator[Answer]:
    units = run.units
    for name, found in run.summary.get("foundations", {}).items():
        if found["overburden_kPa"]:
            gross, overburden, net = (
                units.stress.text(found[f"{key}_kPa"])
                for key in ("gross_pressure", "overburden", "net_pressure")
            )
            force = f"{rounded(found['force_kN'])} kN" + "/m" * (not run.ground.axisymmetric)
            note = f"{force} is {gross} gross; the ground that it replaces gave {overburden}"
            yield Answer(f"Net pressure under {name}", net, note)
        if moment := found.get("moment_kNm_per_m"):
            note = (
                f"{'sagging' if moment > 0 else 'hogging'}, at "
                f"{units.time_text(found['moment_time_s'])}; shear reaches "
                f"{rounded(abs(found['shear_kN_per_m']))} kN/m, and centre less edge "
                f"{units.settlement.text(found['differential_m'])}"
            )
            yield Answer(f"Largest moment in {name}", f"{rounded(abs(moment))} kNm/m", note)
    for name, found in run.summary.get("geotextiles", {}).items():
        note = (
            f"the largest, at {run.units.time_text(found['time_s'])}; "
            f"{100 * found['share_of_strength']:.0f} % of its strength, and a strain of "
            f"{rounded(100 * found['strain'], 2)} %"
        )
        yield Answer(f"Tension in {name}", f"{rounded(found['tension_kN_per_m'])} kN/m", note)


def structure_charts(run: RunView, shown: Sequence[NamedSnapshot]) -> dict[str, Chart]:
    charts = {}
    for structure in run.record.structures:
        r = np.array(structure.r) / run.units.length.size
        for key, (figure, label, caption) in _PROFILES.items():
            scale = run.units.of_column(key)
            lines = [
                Line(moment.name, r, np.array(values) / scale.size, colour=colour)
                for moment, colour in zip(shown, time_colours(len(shown)), strict=True)
                if (values := structure.steps.get(moment.step or 0, {}).get(key))
            ]
            if lines:
                y = Axis(label, scale.unit, includes_zero=True)
                charts[f"{figure}-{structure.name}"] = Chart(
                    f"{label}: {structure.name}", run.r_axis(), y, lines, caption=caption
                )
    return charts
