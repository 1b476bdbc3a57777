"""How stiffness falls, and damping grows, with shear strain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled


@dataclass(frozen=True)
class DynamicCurves:
    """A table times a hyperbola, of which a soil uses one and leaves the other neutral.

    G/G0 = table / (1 + strain / reference_strain)
    damping = table + added_damping / (1 + damping_strain / strain)
    """

    strains: Sequence[float] = (1.0,)
    ratios: Sequence[float] = (1.0,)
    dampings: Sequence[float] = (0.0,)
    reference_strain: float = math.inf
    damping_strain: float = math.inf
    added_damping: float = 0.0

    @property
    def last_strain(self) -> float:
        """Beyond its last row, a table says nothing."""
        return self.strains[-1] if len(self.strains) > 1 else math.inf


def linear(damping: float) -> DynamicCurves:
    return DynamicCurves(dampings=(damping,))


def hardin_drnevich(
    reference_strain: float, damping_strain: float, max_damping: float, min_damping: float = 0.0
) -> DynamicCurves:
    """Matsuda and Goto's eqs. 6 and 7, which have no min_damping."""
    return DynamicCurves(
        dampings=(min_damping,),
        reference_strain=reference_strain,
        damping_strain=damping_strain,
        added_damping=max_damping - min_damping,
    )


class PackedCurves(NamedTuple):
    """The curves of every sublayer, as the compiled loops take them."""

    tables: Floats  # (sublayers, 3, rows): log strain, G/G0 and damping; the last row repeats
    hyperbolas: Floats  # (sublayers, 3)


def packed(curves: Sequence[DynamicCurves]) -> PackedCurves:
    tables = np.empty((len(curves), 3, max(len(each.strains) for each in curves)))
    for table, each in zip(tables, curves, strict=True):
        own = np.array([np.log(each.strains), each.ratios, each.dampings])
        table[:] = own[:, -1:]
        table[:, : own.shape[1]] = own
    hyperbolas = [(one.reference_strain, one.damping_strain, one.added_damping) for one in curves]
    return PackedCurves(tables, np.array(hyperbolas))


@compiled
def read_curves(curves: PackedCurves, layer: int, strain: float) -> tuple[float, float]:
    """G/G0 and damping. A table is interpolated linearly in log strain."""
    tables, hyperbolas = curves
    place, last = math.log(max(strain, 1e-300)), tables.shape[2] - 1
    row = 0
    while row < last and tables[layer, 0, row + 1] <= place:
        row += 1
    ratio, damping = tables[layer, 1, row], tables[layer, 2, row]
    if row < last and place > tables[layer, 0, row]:
        share = (place - tables[layer, 0, row]) / (
            tables[layer, 0, row + 1] - tables[layer, 0, row]
        )
        ratio += share * (tables[layer, 1, row + 1] - ratio)
        damping += share * (tables[layer, 2, row + 1] - damping)
    return (
        ratio / (1 + strain / hyperbolas[layer, 0]),
        damping + hyperbolas[layer, 2] * strain / (strain + hyperbolas[layer, 1]),
    )


@compiled
def read_all_curves(curves: PackedCurves, strains: Floats) -> tuple[Floats, Floats]:
    ratios, dampings = np.empty(len(strains)), np.empty(len(strains))
    for layer in range(len(strains)):
        ratios[layer], dampings[layer] = read_curves(curves, layer, strains[layer])
    return ratios, dampings
