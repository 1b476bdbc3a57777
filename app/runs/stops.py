"""An analysis that stopped early: how far it had come and why, as text and for the summary."""

from datetime import datetime
from typing import Any, NamedTuple

from clayfem.core.arrays import Mask
from clayfem.fem.analysis import Analysis
from clayfem.fem.checks.stop import Cause
from clayfem.fem.mesh.mesh import thickness_of
from clayfem.postprocess.scales import KILOPASCAL, moment_text, rounded


class Stop(NamedTuple):
    cause: Cause
    time: float
    stage: str
    loads: dict[str, float]
    # A stage applies the weight of its lifts, or of what it digs, by degrees. These are the
    # thicknesses of the same weight: that reached, and that at the end of the stage.
    fill: tuple[float, float]
    digging: tuple[float, float]
    share: float | None  # of the stage's filling or digging, if it has any
    start: datetime | None

    def text(self) -> str:
        parts = [f"{KILOPASCAL.text(value)} on {name}" for name, value in self.loads.items()]
        for (reached, planned), words in ((self.fill, "of fill"), (self.digging, "dug")):
            if reached != planned:
                share = (
                    f"{100 * (self.share or 0):.0f} % of the stage's way to {rounded(planned)} m"
                )
                parts.append(f"{rounded(reached)} m {words} ({share})")
            elif reached:
                parts.append(f"{rounded(reached)} m {words}")
        loading = "".join(f", with {part}" for part in parts)
        when = moment_text(self.time, self.start)
        return f'at {when} in stage "{self.stage}"{loading}: {self.cause.text}'

    def summary(self) -> dict[str, Any]:
        cause = self.cause
        r, z = (None, None) if cause.point is None else cause.point.tolist()
        return {
            "kind": cause.kind.value,
            "part": cause.part,
            "layer": cause.layer,
            "r_m": r,
            "z_m": z,
            "time_s": self.time,
            "stage": self.stage,
            "loads_kPa": self.loads,
            "fill_height_m": self.fill[0],
            "dug_depth_m": self.digging[0],
            "construction_share": self.share,
        }


def stop_of(analysis: Analysis, cause: Cause) -> Stop:
    """At the last state that the analysis reached."""
    problem = analysis.discretization.problem
    state, before = analysis.progress.state, analysis.progress.stage_start
    has_stepped = state.stress is not before.stress
    share = None if state.absent == before.absent else state.share_built * has_stepped

    def reached(old: Mask, new: Mask) -> tuple[float, float]:
        start, end = thickness_of(problem.mesh, old), thickness_of(problem.mesh, new)
        return end if share in (None, 1) else start + (share or 0) * (end - start), end

    was, now = (problem.present_elements(one.absent) for one in (before, state))
    names = (load.name for load in problem.loads)
    return Stop(
        cause,
        float(state.time),
        problem.stages[analysis.stage].name,
        dict(zip(names, state.load_pressures.tolist(), strict=True)),
        reached(was & problem.is_fill, now & problem.is_fill),
        reached(~was & ~problem.is_fill, ~now & ~problem.is_fill),
        share,
        problem.start,
    )
