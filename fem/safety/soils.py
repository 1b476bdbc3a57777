"""The reduced points, sorted into the perfectly plastic soils that stand for the ground."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.mesh.layout import CORNERS
from clayfem.fem.problem import Problem
from clayfem.fem.safety.points import ReducedPoints
from clayfem.fem.structures.structure import YIELD_STRAIN
from clayfem.models.law import Envelope
from clayfem.models.mohr_coulomb.reduced import ReducedSoil
from clayfem.models.tensors import mean_stress

# Moduli follow the strength, so that all the ground yields at about one strain. They are at least
# the first share of the median, and what cannot fail gets the second multiple of the greatest.
SOFTEST, UNFAILING = 0.1, 10.0


class SoilGroup(NamedTuple):
    points: Ints
    soil: ReducedSoil
    ceiling: float  # the most that its strength is divided by


def soil_groups(
    problem: Problem,
    points: ReducedPoints,
    stress: Floats,
    envelopes: Sequence[Envelope],
    ceilings: Floats,
) -> list[SoilGroup]:
    """`envelopes` is by layer, and `ceilings` by element."""
    cohesion = points.bounded_mean(np.concatenate([one.cohesion for one in envelopes]))
    tensile = points.bounded_mean(np.concatenate([one.tensile for one in envelopes]))
    angles = np.array([(one.friction, one.dilation) for one in envelopes])[problem.layer_of_element]
    traits = np.column_stack([angles, ceilings]).repeat(CORNERS, axis=0)

    strength = cohesion + traits[:, 0] * np.maximum(mean_stress(stress), 0.0)
    known = strength[(strength > 0) & (strength < np.inf) & (points.volumes > 0)]
    usual = float(np.median(known)) if len(known) else 1.0
    young = np.clip(strength, SOFTEST * usual, UNFAILING * known.max(initial=usual)) / YIELD_STRAIN

    kinds, labels = np.unique(traits, axis=0, return_inverse=True)
    groups = []
    for label, (friction, dilation, ceiling) in enumerate(kinds.tolist()):
        own = np.flatnonzero(labels.ravel() == label)
        envelope = Envelope(cohesion[own], friction, dilation, tensile[own])
        soil = ReducedSoil(envelope, young[own], problem.safety_by_davis)
        groups.append(SoilGroup(own, soil, ceiling))
    return groups
