"""What the reader of each mesh format hands over: nodes, elements and groups, as numbered there."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.inputs.limits import MAX_ELEMENTS

# By an element's count of nodes, their places in the layout of `shapes`; -1 where it has none.
LAYOUTS = {
    3: [0, 1, 2, 0, -1, -1, -1, -1],
    6: [0, 1, 2, 0, 3, 4, 5, -1],
    4: [0, 1, 2, 3, -1, -1, -1, -1],
    8: [0, 1, 2, 3, 4, 5, 6, 7],
    9: [0, 1, 2, 3, 4, 5, 6, 7],
}


class MeshError(Exception):
    """The text gives the cause and the mend, and goes on from the file's name."""


def wrong_element(number: object, kind: str) -> MeshError:
    return MeshError(
        f"element {number} is {kind}. Mesh the section in two dimensions, with linear or "
        "quadratic triangles and quadrilaterals."
    )


def check_count(elements: int) -> None:
    if elements > MAX_ELEMENTS:
        raise MeshError(f"it has over {MAX_ELEMENTS:,} elements, the limit. Use a coarser mesh.")


def positions_in(known: Ints, numbers: Ints) -> Ints:
    """Where each number stands among the known ones, or -1. Numbers may be sparse and huge."""
    if not len(known):
        return np.full(numbers.shape, -1)
    order = np.argsort(known, kind="stable")
    found = order[np.searchsorted(known[order], numbers).clip(max=len(known) - 1)]
    return np.where(known[found] == numbers, found, -1)


@dataclass
class MeshParts:
    node_numbers: Ints = field(default_factory=lambda: np.empty(0, int))
    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    count: int = 0  # of the elements so far
    numbers: list[Ints] = field(default_factory=list)  # of the elements, block by block
    cells: list[Ints] = field(default_factory=list)  # their node numbers, laid out by LAYOUTS
    # Elements by their position from 0; lines by the numbers of their two ends; nodes by number.
    regions: dict[str, list[Ints]] = field(default_factory=lambda: defaultdict(list))
    lines: dict[str, list[Ints]] = field(default_factory=lambda: defaultdict(list))
    node_sets: dict[str, Ints] = field(default_factory=dict)

    def add_elements(self, numbers: Ints, nodes: Ints) -> Ints:
        """Triangles or quadrilaterals, corners first. Gives their positions."""
        first, self.count = self.count, self.count + len(nodes)
        check_count(self.count)
        if (missing := (nodes < 0).any(axis=1)).any():
            raise MeshError(f"element {numbers[missing.argmax()]} lacks a node. Export it again.")
        layout = np.array(LAYOUTS[nodes.shape[1]])
        self.numbers.append(numbers)
        self.cells.append(np.where(layout < 0, -1, nodes.astype(np.int64)[:, layout]))
        return np.arange(first, self.count)
