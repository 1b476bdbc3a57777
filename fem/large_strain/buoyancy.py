"""How much of each element is above a water level, as it moves.

An element is cut into small triangles in its own coordinates. The height above the level is linear
in each, so the share above has a closed form, which changes smoothly as the element sinks.
"""

from itertools import pairwise, product

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.compilation import compiled
from clayfem.fem.mesh.layout import NODES
from clayfem.fem.mesh.shapes import QUADRILATERAL, TRIANGLE, Shape, by_shape, gradient

PIECES = 36


def _pieces(shape: Shape) -> Floats:
    """(36, 3, 2): their corners. They have equal areas, and the symmetry of the element."""
    if shape is TRIANGLE:
        cells = [np.array(cell) for cell in product(range(6), repeat=2)]
        upright = [cell + np.array([[0, 0], [1, 0], [0, 1]]) for cell in cells if cell.sum() < 6]
        hanging = [cell + np.array([[1, 1], [0, 1], [1, 0]]) for cell in cells if cell.sum() < 5]
        return np.asarray(np.array(upright + hanging) / 6)
    sides = np.array([[(0, 0), *ends] for ends in pairwise(shape.nodes[[0, 1, 2, 3, 0]])])
    return np.concatenate([(sides + centre) / 3 for centre in product((-2, 0, 2), repeat=2)])


_AT_CORNERS = np.array([shape.quadratic(_pieces(shape)) for shape in (QUADRILATERAL, TRIANGLE)])


def piece_volumes(
    outlines: Floats, is_triangle: Mask, node_volumes: Floats, axisymmetric: bool
) -> Floats:
    """(elements, 36, 8): each node's function integrated over each piece."""

    def means(shape: Shape) -> Floats:
        corners = _pieces(shape)
        return np.asarray(shape.quadratic((corners + np.roll(corners, 1, 1)) / 2).mean(axis=1))

    shapes = by_shape(is_triangle, means)
    slopes = by_shape(is_triangle, lambda shape: gradient(shape.quadratic, _pieces(shape).mean(1)))
    sizes = np.abs(np.linalg.det(outlines.swapaxes(1, 2)[:, None] @ slopes))
    if axisymmetric:
        sizes *= (shapes @ outlines)[..., 0]
    shares = (sizes / sizes.sum(axis=1, keepdims=True))[..., None]
    volumes = shares * shapes * node_volumes.sum(axis=1)[:, None, None]
    return np.asarray(volumes + shares * (node_volumes - volumes.sum(axis=1))[:, None])


def volumes_above(
    heights: Floats, is_triangle: Mask, pieces: Floats, node_volumes: Floats
) -> tuple[Floats, Mask, Floats]:
    """Each node's volume above the level (elements, 8), from the nodes' heights above it.

    Also which elements the level may cut, and their derivatives (cut, 8, 8) by the heights.
    """
    low, high = heights.min(axis=1), heights.max(axis=1)
    # A curved side reaches beyond its nodes.
    is_cut = np.minimum(high, -low) > -0.3 * (high - low)
    above, rates = node_volumes * (low > 0)[:, None], np.zeros((is_cut.sum(), NODES, NODES))
    _cut(np.flatnonzero(is_cut), heights, is_triangle, _AT_CORNERS, pieces, above, rates)
    return above, is_cut, rates


@compiled
def _cut(
    elements: Ints,
    heights: Floats,
    is_triangle: Mask,
    at_corners: Floats,
    pieces: Floats,
    above: Floats,
    rates: Floats,
) -> None:
    h = np.empty(3)
    for row in range(len(elements)):
        e = elements[row]
        for a in range(NODES):
            above[e, a] = 0.0
        for piece in range(PIECES):
            shapes, count = at_corners[1 if is_triangle[e] else 0, piece], 0
            for corner in range(3):
                h[corner] = 0.0
                for a in range(NODES):
                    h[corner] += shapes[corner, a] * heights[e, a]
                count += h[corner] > 0
            share = count / 3
            if 0 < count < 3:
                lone = 0
                while (h[lone] > 0) != (count == 1):
                    lone += 1
                second, third, sign = (lone + 1) % 3, (lone + 2) % 3, 1.0 if count == 1 else -1.0
                one, other = h[lone] / (h[lone] - h[second]), h[lone] / (h[lone] - h[third])
                share = one * other if count == 1 else 1 - one * other
                by_second = sign * one * other / (h[lone] - h[second])
                by_third = sign * one * other / (h[lone] - h[third])
                by_lone = 2 * sign * one / (h[lone] - h[third]) - by_second - by_third
                for b in range(NODES):
                    rate = by_lone * shapes[lone, b] + by_second * shapes[second, b]
                    rate += by_third * shapes[third, b]
                    for a in range(NODES):
                        rates[row, a, b] += pieces[e, piece, a] * rate
            for a in range(NODES):
                above[e, a] += share * pieces[e, piece, a]
