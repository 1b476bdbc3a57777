"""A multifrontal factorization, which does its arithmetic in dense BLAS.

SuperLU, the only direct solver that SciPy brings, is several times slower on these matrices, and
uses one core; Intel's PARDISO is slower too. Each front is a dense matrix over its pivots and its
border:

    [A  B]      stored: inverse(A), W = inverse(A) B, and C transposed
    [C  D]      handed to the parent: D - C W

Pivots are sought within A alone, so the caller checks the residual.
"""

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.compilation import compiled, vectorized
from clayfem.core.threads import parallel_map
from clayfem.fem.linalg.dense import add_product, invert
from clayfem.fem.linalg.ordering import Dissection, Fronts
from clayfem.fem.linalg.pattern import SparsityPattern

# Below this many stored entries, a back-substitution is over before a thread wakes.
SMALLEST_THREADED = 1_500_000


class Multifrontal:
    def __init__(self, pattern: SparsityPattern, dissection: Dissection) -> None:
        self._pattern, self._fronts, self._waves = pattern, dissection.fronts, dissection.waves
        self._ranks = np.argsort(self._fronts.order).astype(np.uint32)
        self._factors = np.empty(self._fronts.factor_starts[-1])
        self._updates = np.empty(dissection.update_size)

    def factorize(self, entries: Floats, scale: Floats) -> bool:
        """Factorize the scaled matrix, with 1 on the diagonal where the scale is 0."""
        pattern = self._pattern
        matrix: tuple[Ints, Ints, Ints, Floats, Floats, Ints]
        matrix = pattern.starts, pattern.columns, pattern.mirrors, entries, scale, self._ranks

        def eliminate(span: tuple[int, int]) -> bool:
            first, end = span
            return _eliminate(self._fronts, first, end, *matrix, self._factors, self._updates)

        return all(all(parallel_map(eliminate, wave)) for wave in self._waves)

    def solve(self, load: Floats) -> Floats:
        fronts, factors, branches = self._fronts, self._factors, self._waves[0]
        trunk = branches[-1][1], len(fronts.children)
        values, first_in_trunk = load[fronts.order], fronts.pivot_starts[trunk[0]]

        def forward(span: tuple[int, int]) -> Floats:
            return _forward(fronts, *span, factors, values, first_in_trunk)

        def backward(span: tuple[int, int]) -> None:
            _backward(fronts, *span, factors, values)

        each = parallel_map if len(factors) > SMALLEST_THREADED else map
        for share in each(forward, branches):
            values[first_in_trunk:] += share
        _forward(fronts, *trunk, factors, values, len(values))
        backward(trunk)
        list(each(backward, branches))
        return values[self._ranks]


@compiled
def _eliminate(
    fronts: Fronts,
    first_front: int,
    end_front: int,
    starts: Ints,
    columns: Ints,
    mirrors: Ints,
    entries: Floats,
    scale: Floats,
    ranks: Ints,
    factors: Floats,
    updates: Floats,
) -> bool:
    place = np.empty(len(ranks), np.uint32)  # of a rank, within the front's pivots or its border
    for front in range(first_front, end_front):
        first, end = fronts.pivot_starts[front], fronts.pivot_starts[front + 1]
        border = fronts.borders[fronts.border_starts[front] : fronts.border_starts[front + 1]]
        k, m = end - first, len(border)
        stored = factors[fronts.factor_starts[front] : fronts.factor_starts[front + 1]]
        d = updates[fronts.update_starts[front] : fronts.update_starts[front] + m * m]
        _clear(stored)
        _clear(d)
        a, w, c = stored[: k * k], stored[k * k : k * (k + m)], stored[k * (k + m) :]
        b = np.zeros(k * m)
        for i in range(k):
            place[first + i] = i
        for j in range(m):
            place[border[j]] = j

        for i in range(k):
            row = fronts.order[first + i]
            if scale[row] == 0:
                a[i * k + i] = 1.0
                continue
            for slot in range(starts[row], starts[row + 1]):
                rank, factor = ranks[columns[slot]], scale[row] * scale[columns[slot]]
                if rank >= end:
                    b[i * m + place[rank]] = factor * entries[slot]
                    c[i * m + place[rank]] = factor * entries[mirrors[slot]]
                elif rank >= first:
                    a[i * k + place[rank]] = factor * entries[slot]
        for half in range(2):
            child = fronts.children[front, half]
            if child >= 0:
                below = fronts.borders[
                    fronts.border_starts[child] : fronts.border_starts[child + 1]
                ]
                update = updates[fronts.update_starts[child] :]
                _add_update(update, below, place, end, k, m, a, b, c, d)

        if k > 0 and not invert(a, k):
            return False
        if k > 0 and m > 0:
            add_product(1.0, a, k < 0, b, w, m)
            add_product(-1.0, c, k > 0, w, d, m)
    return True


@compiled
def _clear(values: Floats) -> None:
    for i in range(len(values)):
        values[i] = 0.0


@compiled
def _add_update(
    update: Floats,
    ranks: Ints,
    place: Ints,
    end: int,
    k: int,
    m: int,
    a: Floats,
    b: Floats,
    c: Floats,
    d: Floats,
) -> None:
    """Add a child's update. Its ranks below `end` are the front's own."""
    size, pivots = len(ranks), 0
    at = np.empty(size, np.uint32)
    for i in range(size):
        at[i] = place[ranks[i]]
        pivots += ranks[i] < end
    at_pivot, at_border = at[:pivots], at[pivots:]
    for i in range(size):
        to_pivot, to_border = update[i * size :], update[i * size + pivots :]
        if i < pivots:
            row = a[at[i] * k :]
            for j in range(pivots):
                row[at_pivot[j]] += to_pivot[j]
        else:
            for j in range(pivots):
                c[at_pivot[j] * m + at[i]] += to_pivot[j]
        row = b[at[i] * m :] if i < pivots else d[at[i] * m :]
        for j in range(size - pivots):
            row[at_border[j]] += to_border[j]


@vectorized
def _forward(
    fronts: Fronts, first_front: int, end_front: int, factors: Floats, values: Floats, shared: int
) -> Floats:
    """Gives what is to be added to the values from rank `shared` on, which it leaves alone."""
    share, solved, effect = (
        np.zeros(len(values) - shared),
        np.empty(len(values)),
        np.empty(len(values)),
    )
    for front in range(first_front, end_front):
        pivots = values[fronts.pivot_starts[front] : fronts.pivot_starts[front + 1]]
        border = fronts.borders[fronts.border_starts[front] : fronts.border_starts[front + 1]]
        k, m, start = len(pivots), len(border), fronts.factor_starts[front]
        for j in range(m):
            effect[j] = 0.0
        for i in range(k):
            row, total = factors[start + i * k :], 0.0
            for j in range(k):
                total += row[j] * pivots[j]
            solved[i] = total
        for i in range(k):
            pivots[i] = value = solved[i]
            column = factors[start + k * (k + m) + i * m :]
            for j in range(m):
                effect[j] -= column[j] * value
        for j in range(m):
            if border[j] < shared:
                values[border[j]] += effect[j]
            else:
                share[border[j] - shared] += effect[j]
    return share


@vectorized
def _backward(
    fronts: Fronts, first_front: int, end_front: int, factors: Floats, values: Floats
) -> None:
    known = np.empty(len(values))
    for front in range(end_front - 1, first_front - 1, -1):
        pivots = values[fronts.pivot_starts[front] : fronts.pivot_starts[front + 1]]
        border = fronts.borders[fronts.border_starts[front] : fronts.border_starts[front + 1]]
        k, m, start = len(pivots), len(border), fronts.factor_starts[front]
        for j in range(m):
            known[j] = values[border[j]]
        for i in range(k):
            row, total = factors[start + k * k + i * m :], 0.0
            for j in range(m):
                total += row[j] * known[j]
            pivots[i] -= total
