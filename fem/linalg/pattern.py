"""The sparsity pattern of the matrix, in compressed rows. It is built once for a run."""

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.compilation import compiled, vectorized
from clayfem.core.threads import chunks, parallel_map


class SparsityPattern:
    def __init__(self, of_element: Ints, count: int) -> None:
        """`of_element` lists each element's unknowns, and `count` is the number of all."""
        # Each unknown's rows among those of all the element matrices.
        self._sources = np.argsort(of_element.ravel(), kind="stable").astype(np.uint32)
        self._source_starts = np.searchsorted(of_element.flat[self._sources], np.arange(count + 1))
        self.starts, columns = (
            np.empty(count + 1, np.uint32),
            np.empty(of_element.size * of_element.shape[1], np.uint32),
        )
        self._slots = np.empty((of_element.size, of_element.shape[1]), np.uint32)
        _build(of_element, self._source_starts, self._sources, self.starts, columns, self._slots)
        self.columns = columns[: self.starts[-1]].copy()
        # For each entry, the one across the diagonal.
        self.mirrors = np.empty_like(self.columns)
        self.mirrors[self.slots] = self.slots.swapaxes(1, 2)
        self._rows = chunks(count, 4000, 50_000)

    @property
    def slots(self) -> Ints:
        """(elements, 20, 20): where each entry of an element's matrix lies among the entries."""
        size = self._slots.shape[1]
        return self._slots.reshape(-1, size, size)

    def assemble(self, matrices: Floats) -> Floats:
        """The entries of the sum of element matrices. The last elements may be left out."""
        entries, rows = np.zeros(len(self.columns)), matrices.reshape(-1, self._slots.shape[1])

        def add(piece: slice) -> None:
            own = self._sources[self._source_starts[piece.start] : self._source_starts[piece.stop]]
            if len(rows) < len(self._slots):
                own = own[own < len(rows)]
            _add_rows(own, self._slots, rows, entries)

        parallel_map(add, self._rows)
        return entries

    def times(self, entries: Floats, vector: Floats) -> Floats:
        product = np.empty(len(vector))

        def multiply(piece: slice) -> None:
            _multiply(self.starts[piece.start :], self.columns, entries, vector, product[piece])

        parallel_map(multiply, self._rows)
        return product


@compiled
def _build(
    of_element: Ints, source_starts: Ints, sources: Ints, starts: Ints, columns: Ints, slots: Ints
) -> None:
    size, filled = of_element.shape[1], 0
    slot_of = np.zeros(
        len(starts), np.int64
    )  # one past a column's slot in the latest row to have it
    for row in range(len(starts) - 1):
        starts[row] = filled
        for index in range(source_starts[row], source_starts[row + 1]):
            source = sources[index]
            for j in range(size):
                column = of_element[source // size, j]
                if slot_of[column] <= starts[row]:
                    columns[filled] = column
                    filled += 1
                    slot_of[column] = filled
                slots[source, j] = slot_of[column] - 1
    starts[-1] = filled


@compiled
def _add_rows(sources: Ints, slots: Ints, rows: Floats, entries: Floats) -> None:
    for source in sources:
        for j in range(slots.shape[1]):
            entries[slots[source, j]] += rows[source, j]


@vectorized
def _multiply(
    starts: Ints, columns: Ints, entries: Floats, vector: Floats, product: Floats
) -> None:
    for row in range(len(product)):
        total = 0.0
        for slot in range(starts[row], starts[row + 1]):
            total += entries[slot] * vector[columns[slot]]
        product[row] = total
