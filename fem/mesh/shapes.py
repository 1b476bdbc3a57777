"""The eight-node quadrilateral and the six-node triangle, in one layout.

Every element has four corner slots, four mid-side slots and nine integration points, so a mixed
mesh is one array. A triangle (a, b, c) is stored as [a, b, c, a, ab, bc, ca, a]; the shape
functions of its spare slots, 3 and 7, are zero.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from clayfem.core.arrays import Floats, Mask

POINTS = 9
# The slots of each side: start, end, middle. The element lies to the left.
SIDES = np.array([[0, 1, 4], [1, 2, 5], [2, 3, 6], [3, 0, 7]])


@dataclass(frozen=True)
class Shape:
    """A reference element. Its functions take local coordinates (..., 2)."""

    nodes: Floats  # (8, 2)
    points: Floats  # (9, 2)
    weights: Floats
    linear: Callable[[Floats], Floats]  # (..., 4), for pore pressure
    quadratic: Callable[[Floats], Floats]  # (..., 8), for displacement and geometry
    excess: Callable[[Floats], Floats]  # how far outside the element; negative inside
    children: Floats  # (4, 4, 2): the corners of the four elements it splits into


def gradient(function: Callable[[Floats], Floats], local: Floats) -> Floats:
    """Derivatives (..., slots, 2). Central differences are exact for these quadratics."""
    slopes = [(function(local + step) - function(local - step)) / 2 for step in np.eye(2)]
    return np.stack(slopes, axis=-1)


def along_side(local: Floats) -> tuple[Floats, Floats]:
    """The shape functions (..., 3) of a side, from -1 to 1, and their derivatives."""
    values = np.stack([local * (local - 1) / 2, local * (local + 1) / 2, 1 - local**2], axis=-1)
    return values, np.stack([local - 0.5, local + 0.5, -2 * local], axis=-1)


def by_shape(is_triangle: Mask, table: Callable[[Shape], Floats]) -> Floats:
    """For each element, the table of its shape."""
    return np.stack([table(QUADRILATERAL), table(TRIANGLE)]).take(is_triangle.astype(int), axis=0)


def _bilinear(local: Floats) -> Floats:
    return np.asarray(np.prod(1 + local[..., None, :] * _SQUARE[:4], axis=-1) / 4)


def _serendipity(local: Floats) -> Floats:
    x, y = local[..., 0], local[..., 1]
    across, up = (1 - x**2) / 2, (1 - y**2) / 2
    middles = np.stack([across * (1 - y), up * (1 + x), across * (1 + y), up * (1 - x)], axis=-1)
    corners = _bilinear(local) - (middles + np.roll(middles, 1, axis=-1)) / 2
    return np.concatenate([corners, middles], axis=-1)


def _barycentric(local: Floats) -> Floats:
    x, y = local[..., 0], local[..., 1]
    return np.stack([1 - x - y, x, y, np.zeros_like(x)], axis=-1)


def _quadratic_triangle(local: Floats) -> Floats:
    areas = _barycentric(local)
    return np.concatenate([areas * (2 * areas - 1), 4 * areas * areas[..., [1, 2, 0, 3]]], axis=-1)


_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [0, -1], [1, 0], [0, 1], [-1, 0]], float)
_CORNER = np.array([[0, 0], [1, 0], [0, 1], [0, 0], [0.5, 0], [0.5, 0.5], [0, 0.5], [0, 0]])
LINE_POINTS, LINE_WEIGHTS = np.polynomial.legendre.leggauss(3)

QUADRILATERAL = Shape(
    nodes=_SQUARE,
    points=np.array([(x, y) for y in LINE_POINTS for x in LINE_POINTS]),
    weights=np.outer(LINE_WEIGHTS, LINE_WEIGHTS).ravel(),
    linear=_bilinear,
    quadratic=_serendipity,
    excess=lambda local: (np.abs(local).max(axis=-1) - 1) / 2,
    children=(_SQUARE[:4, None] + _SQUARE[None, :4]) / 2,
)

# A symmetric nine-point rule, exact to degree five.
_INNER = (0.124949503233232, 0.437525248383384, 0.437525248383384)
_OUTER = (0.797112651860071, 0.165409927389841, 0.037477420750088)
TRIANGLE = Shape(
    nodes=_CORNER,
    points=np.array([*sorted(set(permutations(_INNER))), *permutations(_OUTER)])[:, :2],
    weights=np.repeat([0.205950504760887, 0.063691414286223], [3, 6]) / 2,
    linear=_barycentric,
    quadratic=_quadratic_triangle,
    excess=lambda local: -_barycentric(local)[..., :3].min(axis=-1),
    children=_CORNER[[[0, 4, 6, 0], [4, 1, 5, 4], [6, 5, 2, 6], [4, 5, 6, 4]]],
)
