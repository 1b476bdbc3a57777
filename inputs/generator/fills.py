"""The lines of a section's fills, whether they are given by their tops or by their thicknesses."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.core.parameters import ParameterError
from clayfem.core.polyline import Polyline
from clayfem.inputs.build.faces import GENTLE
from clayfem.inputs.generator.strata import Strata
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.ground import FillTable
from clayfem.inputs.schema.key_types import polyline


class FillLines(NamedTuple):
    """A fill takes whatever is empty between these when it is placed."""

    name: str
    base: Polyline
    top: Polyline  # the fill ends where this does

    def covers(self, r: Floats, z: Floats) -> Mask:
        inside = (self.top.r[0] < r) & (r < self.top.r[-1])
        return np.asarray(inside & (self.base.at(r) < z) & (z < self.top.at(r)))


def fill_lines(file: RunFile, strata: Strata) -> list[FillLines]:
    fills: list[FillLines] = []
    slope = None
    for table in file.fill:
        slope = slope if table.slope is None else table.slope
        if table.top is None:
            fills.append(_by_thickness(table, slope, fills[-1] if fills else None, strata))
            continue
        top = polyline(table.top)
        if len(top.r) == 1:
            top = strata.clipped(top)
        left, right = strata.ends
        if top.r[0] < left - strata.tolerance or top.r[-1] > right + strata.tolerance:
            raise ParameterError(
                f"fill.{table.name}.top",
                f"at r = {top.r[0] if top.r[0] < left else top.r[-1]:g} m it would stand on "
                f"nothing: the mesh has r from {left:g} to {right:g} m. End the line within that, "
                "or widen the mesh.",
            )
        r, z = strata.snapped(top.points, [*strata.lines, *(one.top for one in fills)]).T
        fills.append(FillLines(table.name, strata.base, Polyline(tuple(r), tuple(z))))
    return fills


def _by_thickness(
    table: FillTable, slope: float | None, below: FillLines | None, strata: Strata
) -> FillLines:
    """It lies evenly on the surface, or on the crest of the fill that is listed before it."""
    key = f"fill.{table.name}"
    if table.thickness is None:
        raise ParameterError(
            f"{key}.thickness", "missing. Give the fill its thickness, or its top."
        )
    base = below.top if below else strata.surface
    left, right = room = _crest(below, key) if below else strata.ends
    if table.radius:
        left, right = max(-table.radius, strata.ends[0] if room[0] < 0 else room[0]), table.radius
        if left < room[0] - strata.tolerance or not left < right < room[1] + strata.tolerance:
            under = f'the crest of "{below.name}"' if below else "the mesh"
            raise ParameterError(
                f"{key}.radius",
                f"a toe at {table.radius:g} m from r = 0 would stand on nothing: {under} has r "
                f"from {room[0]:g} to {room[1]:g} m. Change it, or give the fill its top.",
            )
    toes = [(r, way) for r, way, end in zip((left, right), (1, -1), strata.ends, strict=True)
            if abs(r - end) > strata.tolerance]  # fmt: skip
    if toes and slope is None:
        raise ParameterError(
            f"{key}.slope", "missing. Give its run for a unit of rise, or 0 for an upright side."
        )
    top = full = base.between(left, right).shifted(table.thickness)
    for toe, way in toes if slope else ():
        rises = (np.array([left, right]) - toe) * way / (slope or 1.0)
        top = top.outermost(Polyline((left, right), tuple(base.at(toe) + rises)), np.minimum)
    middles = np.convolve(top.r, [0.5, 0.5], "valid")
    if (top.at(middles) < full.at(middles) - strata.tolerance).all():
        raise ParameterError(
            f"{key}.slope",
            f"its sides leave no crest between r = {left:g} and {right:g} m. Steepen them, or "
            "widen the fill.",
        )
    return FillLines(table.name, base, top)


def _crest(fill: FillLines, key: str) -> tuple[float, float]:
    """The gentle stretch around the highest point."""
    r, z = fill.top.points.T
    is_gentle = np.abs(np.diff(z)) <= GENTLE * np.diff(r)
    stretch = np.r_[0, np.cumsum(~is_gentle)]
    crest = r[stretch == stretch[z.argmax()]]
    if crest[0] == crest[-1]:
        raise ParameterError(
            f"{key}.thickness",
            f'it would stand on nothing: "{fill.name}" has no crest, but a peak or a slope at '
            f"r = {crest[0]:g} m. Give this fill its top instead.",
        )
    return float(crest[0]), float(crest[-1])
