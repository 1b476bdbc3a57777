"""A field of vertical drains as a sink that is spread through the ground.

Each drain's cylinder of soil is taken to strain equally at every radius (Hansbo's assumption). A
unit volume then loses water at the rate

    2 (p - p_drain) / (water's unit weight * R^2 * (mu / k_h + w))

where R is the cylinder's radius, mu the resistance of the soil, and w that of the drain.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.problem import DrainField


class FieldPart(NamedTuple):
    """The points that lie in just these fields."""

    fields: Ints
    points: Mask


def field_parts(
    fields: Sequence[DrainField], is_open: Sequence[bool], points: Floats
) -> list[FieldPart]:
    """The ground among open drains, divided where fields overlap."""
    parts = [FieldPart(np.empty(0, int), np.ones(points.shape[:-1], bool))]
    for number in np.flatnonzero(is_open).tolist():
        inside = covers(fields[number], points)
        parts = [
            part
            for own, among in parts
            for part in (
                FieldPart(own, among & ~inside),
                FieldPart(np.append(own, number), among & inside),
            )
            if part.points.any()
        ]
    return [part for part in parts if len(part.fields)]


def covers(field: DrainField, points: Floats) -> Mask:
    """Which points (..., 2) lie among the drains."""
    r, z = np.moveaxis(points, -1, 0)
    (inner, outer), tip, head = field.r, field.tips.at(r), field.heads.at(r)
    return np.asarray((inner <= r) & (r <= outer) & (tip <= z) & (z <= head))


def sink_strength(field: DrainField, points: Floats, permeability: Floats) -> Floats:
    """The rate of loss for a unit head, at points (..., 2) with this horizontal permeability."""
    tip, head = field.tips.at(points[..., 0]), field.heads.at(points[..., 0])
    depth = np.clip(head - points[..., 1], 0.0, head - tip)
    path = (head - tip) / (2 if field.drains_both_ends else 1)
    soil_share = 1 - (field.drain_radius / field.cell_radius) ** 2
    well = np.pi * depth * (2 * path - depth) * soil_share / field.discharge_capacity
    resistance = field.cell_radius**2 * (soil_resistance(field) + permeability * well)
    return np.asarray(covers(field, points) * 2 * permeability / resistance)


def soil_resistance(field: DrainField) -> float:
    """Hansbo's mu, with none of its small terms dropped."""

    def integral(radius: float) -> float:
        """Of (1 - x^2)^2 / x, with x the radius over the cell's."""
        x = radius / field.cell_radius
        return math.log(x) - x**2 + x**4 / 4

    drain, smear, cell = map(integral, (field.drain_radius, field.smear_radius, field.cell_radius))
    soil_share = 1 - (field.drain_radius / field.cell_radius) ** 2
    return (field.smear_ratio * (smear - drain) + cell - smear) / soil_share
