"""Each clay's undrained strength at rest, against depth."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from clayfem.fem.initial.overburden import vertical_stress
from clayfem.fem.problem import Layer, Problem
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.law import InitialStateError
from clayfem.models.strength import undrained_strengths
from clayfem.postprocess.files.record import Strength
from clayfem.postprocess.hand_check.vertical import Vertical

_DEPTHS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # as shares of a layer's thickness


def strengths(problem: Problem, middle: float) -> Iterator[Strength]:
    """Under the middle of the loading, or else through the middle of a clay that is not there."""
    for number, layer in enumerate(problem.layers):
        if not _is_clay(layer) or number in problem.footing_layers:
            continue
        own = np.sort(problem.mesh.nodes[problem.mesh.cells[layer.elements, :3], 0].mean(axis=1))
        for r in (middle, float(own[len(own) // 2])):
            vertical = Vertical(problem, r, problem.layer_of_element == number)
            if next(vertical.strata(), None):
                with suppress(InitialStateError):
                    yield from _of_layer(problem, layer, vertical)
                break


def _is_clay(layer: Layer) -> bool:
    is_cohesive = getattr(layer.soil, "friction_angle", None) == 0
    return not layer.is_fill and (isinstance(layer.soil, CriticalStateClay) or is_cohesive)


def _of_layer(problem: Problem, layer: Layer, vertical: Vertical) -> Iterator[Strength]:
    # By thickness, so that a zone within the layer is passed over.
    lengths = np.cumsum(vertical.tops - vertical.bottoms)
    index = np.searchsorted(lengths, _DEPTHS * lengths[-1])
    points = vertical.points(vertical.bottoms[index] + lengths[index] - _DEPTHS * lengths[-1])
    at_rest = vertical_stress(problem, points)
    start = layer.law.start(layer.overburden(at_rest, *points.T), layer.k0)
    found = undrained_strengths(layer.law, *start)
    for r, z, stress, compression, shear, extension in np.column_stack([points, at_rest, *found]):
        yield Strength(
            layer=layer.name,
            z_m=z,
            initial_kPa=stress,
            compression_kPa=compression,
            simple_shear_kPa=shear,
            extension_kPa=extension,
            given_kPa=float(layer.su.at(r, z)) if layer.su else None,
        )
