"""Effective and total stress paths at the probes, with the law's envelopes."""

from dataclasses import replace

import numpy as np

from clayfem.postprocess.charts.chart import GREY, INK, Axis, Chart, Line
from clayfem.postprocess.report.view import RunView, thinned


def stress_path_charts(run: RunView) -> dict[str, Chart]:
    return {f"stress-path-{probe}": _chart(run, probe) for probe in run.ground.probes}


def _chart(run: RunView, probe: str) -> Chart:
    stress, length = run.units.stress, run.units.length
    p, total, q, vertical = (
        run.history[f"{probe}.{name}_kPa"] / stress.size
        for name in ("p_eff", "p_total", "q", "sigma_v_eff")
    )
    # Where the stress is not triaxial, a sign would make q jump as the principal axes turn.
    axial = 1.5 * (vertical - p)
    is_triaxial = np.nan_to_num(q - np.abs(axial)).max() <= 0.05 * np.nan_to_num(q).max()
    q = axial if is_triaxial else q
    known = np.flatnonzero(~np.isnan(p))
    kept = known[thinned(p[known], total[known], q[known])]
    notes = [run.moment(step) for step in kept]
    first, last = kept[:1], kept[-1:]
    marks = [
        *_envelopes(run, probe, shows_extension=bool((q[known] < -1e-6).any())),
        Line("total", total[kept], q[kept], colour=1, style="dashed", notes=notes),
        Line("effective", p[kept], q[kept], colour=0, width=2.4, notes=notes),
        Line("start", p[first], q[first], colour=0, style="none", marker="ring"),
        Line("end", p[last], q[last], colour=0, style="none", marker="circle"),
    ]
    r, z = run.ground.probes[probe]
    caption = f"At r = {length.text(r)}, z = {length.text(z)}."
    if not is_triaxial and len(marks) > 4:
        caption += (
            " The stress is not triaxial here, so it may yield off the section that is drawn."
        )
    return Chart(
        f"Stress paths at {probe}",
        Axis("Mean stress p' or p", stress.unit, includes_zero=True),
        Axis("Deviator stress q", stress.unit, includes_zero=True),
        marks,
        caption=caption,
        height=0.78,
    )


def _envelopes(run: RunView, probe: str, shows_extension: bool) -> list[Line]:
    path, lines = run.record.stress_paths.get(probe), []
    for name, points in path.first_envelopes.items() if path else ():
        assert path is not None
        first, last = (
            np.array(curve) / run.units.stress.size
            for curve in (points, path.last_envelopes.get(name, points))
        )
        if not np.allclose(first[0], first[-1], atol=1e-6 * np.abs(first).max()):
            # An open envelope is straight and has no end, so it must not set the limits.
            guide = max(first, last, key=lambda curve: np.abs(curve).max())
            if len(guide) == 3:
                guide = guide[1] + 20 * (guide - guide[1])
            lines.append(
                Line(name, *guide.T, colour=INK, style="dotted", width=1.2, sets_limits=False)
            )
            continue
        has_moved = not np.allclose(first, last, atol=2e-3 * np.abs(first).max())
        surface = Line(f"initial {name}" if has_moved else name, *first.T, colour=GREY, width=1.1)
        lines.append(surface)
        if has_moved:
            lines.append(
                replace(surface, name=f"final {name}", x=last[:, 0], y=last[:, 1], colour=2)
            )
    if shows_extension:
        return lines
    return [_upper_half(line) if line.sets_limits else line for line in lines]


def _upper_half(line: Line) -> Line:
    """The line down to where it crosses q = 0."""
    x, y = np.asarray(line.x), np.asarray(line.y)
    after = np.flatnonzero(y[:-1] * y[1:] < 0) + 1
    share = y[after - 1] / (y[after - 1] - y[after])
    x, y = (
        np.insert(x, after, x[after - 1] + share * (x[after] - x[after - 1])),
        np.insert(y, after, 0),
    )
    return replace(line, x=x, y=np.where(y >= 0, y, np.nan))
