"""Lifts of fill on a generated mesh. The grid's columns go on upward, cut off by the slopes."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.parameters import ParameterError
from clayfem.inputs.schema.files import RunFile

UPRIGHT_ROWS = 2


class Lift(NamedTuple):
    name: str
    base: float  # z
    thickness: float
    toe: float  # r
    crest: float

    def face_at(self, z: float) -> list[float]:
        """The r of its side at this level, if that lies within it."""
        share = (z - self.base) / self.thickness
        return [self.toe + share * (self.crest - self.toe)] * (1e-6 < share < 1 - 1e-6)


def lifts_of(file: RunFile) -> list[Lift]:
    inner, outer = file.mesh.inner_radius, file.mesh.radius or 0.0
    lifts: list[Lift] = []
    base, room, slope = 0.0, outer, None
    for table in file.fill:
        key, toe = f"fill.{table.name}", table.radius or room
        if table.thickness is None:
            raise ParameterError(f"{key}.thickness", "missing. A generated mesh needs it.")
        if toe > room + 1e-6 * outer:
            below = f'the crest of "{lifts[-1].name}"' if lifts else "the mesh"
            raise ParameterError(
                f"{key}.radius",
                f"a toe at {toe:g} m would stand on nothing: {below} ends at {room:g} m. Lower it; "
                "lifts are listed from the bottom up.",
            )
        slope = slope if table.slope is None else table.slope
        if slope is None and toe < outer:
            raise ParameterError(
                f"{key}.slope",
                "missing. Give its run for a unit of rise, or 0 for an upright side.",
            )
        toe, run = min(toe, room), (slope or 0.0) * table.thickness
        crest = toe - run if run > 1e-4 * outer else toe
        if crest <= inner + 1e-4 * outer:
            raise ParameterError(
                f"{key}.slope",
                f"a side {run:g} m wide leaves no crest inside a toe at {toe:g} m. Steepen it, or "
                "widen the fill.",
            )
        lifts.append(Lift(table.name, base, table.thickness, toe, crest))
        base, room = base + table.thickness, crest
    return lifts


def lift_cells(
    lift: Lift, r: Floats, surface: Ints, count: int, levels: list[float]
) -> tuple[Floats, Ints, Ints]:
    """The new points, numbered from `count`; the cells; and the points along the crest.

    `surface` is the points that the lift stands on, one for each line of `r` from the first.
    Rows end at each of `levels`; on a slope, because `r` has a line where it meets the face.
    """
    toe, crest = (int(np.abs(r - edge).argmin()) for edge in (lift.toe, lift.crest))
    if toe > crest:
        ends = np.arange(toe - 1, crest - 1, -1)
        shares = (r[toe] - r[ends]) / (r[toe] - r[crest])
    else:
        needed = [(z - lift.base) / lift.thickness for z in levels if lift.face_at(z)]
        even = np.linspace(0, 1, UPRIGHT_ROWS + 1)[1:]
        is_apart = (np.abs(even[:, None] - needed) > 0.4 / UPRIGHT_ROWS).all(axis=1)
        shares = np.union1d([*needed, 1.0], even[is_apart])
        ends = np.full(len(shares), toe)
    points, cells, below = [], [], surface[: toe + 1]
    for end, share in zip(ends.tolist(), shares, strict=True):
        above = count + np.arange(end + 1)
        points.append(
            np.column_stack([r[: end + 1], np.full(end + 1, lift.base + share * lift.thickness)])
        )
        cells.append(np.column_stack([below[:end], below[1 : end + 1], above[1:], above[:-1]]))
        if len(below) > len(above):
            cells.append(np.array([[below[end], below[end + 1], above[end], below[end]]]))
        below, count = above, count + end + 1
    return np.vstack(points), np.vstack(cells), below
