"""The part of a boundary that `on`, `r` and `z` select."""

from dataclasses import dataclass

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.parameters import ParameterError, known_as, suggestion
from clayfem.fem.mesh.mesh import Mesh
from clayfem.inputs.schema.boundaries import Selection


@dataclass(frozen=True)
class Part:
    nodes: Ints  # all that lie in the ranges
    sides: Ints  # all that have some length in the ranges,
    spans: Floats  # and which part of each, within -1 to 1

    @property
    def whole_sides(self) -> Ints:
        return self.sides.compress((np.abs(self.spans) == 1).all(axis=1))


def named_boundaries(mesh: Mesh) -> dict[str, Ints]:
    """The boundaries found from the geometry, unless the mesh file uses their names."""
    outer = mesh.outer_sides
    r, facing = mesh.nodes[mesh.sides[outer], 0], mesh.normals(outer)[:, 1]
    inner = r.max(axis=1) <= r.min() + mesh.round_off
    side = r.min(axis=1) >= r.max() - mesh.round_off
    across = ~inner & ~side
    found = {
        "top": outer[across & (facing > 1e-3)],
        "bottom": outer[across & (facing < -1e-3)],
        "side": outer[side],
        "inner": outer[inner],
    }
    own = mesh.boundaries
    return {name: own.get(known_as(name, own), sides) for name, sides in found.items()} | dict(own)


def select(mesh: Mesh, selection: Selection, key: str) -> Part:
    boundaries = named_boundaries(mesh)
    name = known_as(selection.on, boundaries)
    if name not in boundaries:
        raise ParameterError(
            f"{key}.on", f'no boundary is named "{name}". {suggestion(name, boundaries)}'
        )
    sides = boundaries[name]
    if not len(sides):
        others = [other for other, members in boundaries.items() if len(members)]
        raise ParameterError(
            f"{key}.on", f'"{name}" picks nothing in this mesh. {suggestion("", others)}'
        )

    nodes = mesh.sides[sides]
    inside, spans = np.ones(nodes.shape, bool), np.tile([-1.0, 1.0], (len(sides), 1))
    for axis, limits in enumerate((selection.r, selection.z)):
        if limits is not None:
            low, high = sorted(limits)
            along = mesh.nodes[nodes, axis]
            within = (along >= low - mesh.round_off) & (along <= high + mesh.round_off)
            inside &= within
            first, last = _cut(along, within, low, high, mesh.round_off)
            spans = np.column_stack([np.maximum(spans[:, 0], first), np.minimum(spans[:, 1], last)])
    touched = spans[:, 1] > spans[:, 0]
    part = Part(np.unique(nodes[inside]), sides[touched], spans[touched])
    if not len(part.nodes) and not len(part.sides):
        raise nothing_picked(mesh, selection, key)
    return part


def nothing_picked(mesh: Mesh, selection: Selection, key: str) -> ParameterError:
    boundaries = named_boundaries(mesh)
    nodes = mesh.sides[boundaries[known_as(selection.on, boundaries)]]
    return ParameterError(
        f"{key}.{'r' if selection.r else 'z' if selection.z else 'on'}",
        f'the range picks nothing on "{selection.on}", which has {reach(mesh.nodes[nodes])}. '
        "Give a range within that, at least one element long (z is negative below the surface).",
    )


def reach(points: Floats) -> str:
    """The ranges that some points cover, as messages give them."""
    points = points.reshape(-1, 2) + 0.0
    return " and ".join(
        f"{axis} = {low:.5g} m"
        if np.isclose(low, high)
        else f"{axis} from {low:.5g} to {high:.5g} m"
        for axis, low, high in zip("rz", points.min(axis=0), points.max(axis=0), strict=True)
    )


def _cut(
    along: Floats, within: Mask, low: float, high: float, round_off: float
) -> tuple[Floats, Floats]:
    """Where each side enters and leaves the range. One that misses it leaves first."""
    start, rise = along[:, :1], along[:, 1:2] - along[:, :1]
    slopes = np.abs(rise[:, 0]) > round_off
    rise = np.where(slopes[:, None], rise, 1.0)
    crossings = np.sort(2 * (np.array([low, high]) - start) / rise - 1, axis=1)
    near_end = np.abs(np.abs(crossings) - 1) * np.abs(rise) <= 2 * round_off
    crossings = np.where(near_end, np.sign(crossings), crossings)
    level = np.where(within[:, :2].all(axis=1), 1.0, -1.0)
    return np.where(slopes, crossings[:, 0], -level), np.where(slopes, crossings[:, 1], level)
