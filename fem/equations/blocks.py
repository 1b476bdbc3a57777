"""Blocks: runs of elements of one layer, which a thread takes through the kernels in one go."""

from dataclasses import dataclass

import numpy as np

from clayfem.core.threads import chunks
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.problem import Problem
from clayfem.models.law import SoilLaw

# Enough elements to outweigh the calls, and few enough to stay in a core's cache.
SMALLEST, LARGEST = 100, 400


@dataclass(frozen=True)
class Block:
    layer: int
    law: SoilLaw
    elements: slice
    points: slice  # within the layer's state


def make_blocks(problem: Problem) -> list[Block]:
    blocks = []
    for number, layer in enumerate(problem.layers):
        first = int(layer.elements[0])
        assert np.array_equal(layer.elements, first + np.arange(len(layer.elements)))
        blocks += [
            Block(
                number,
                layer.law,
                slice(first + piece.start, first + piece.stop),
                slice(POINTS * piece.start, POINTS * piece.stop),
            )
            for piece in chunks(len(layer.elements), SMALLEST, LARGEST)
        ]
    return blocks
