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


def runs(values: Ints) -> list[Ints]:
    """The positions in each stretch of equal values."""
    cuts = np.flatnonzero(values[1:] != values[:-1]) + 1
    return np.split(np.arange(len(values)), cuts) if len(values) else []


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

    def elements(self) -> tuple[Ints, Ints]:
        """The numbers of all elements, and the positions of their nodes."""
        if not self.count:
            raise MeshError(
                "it has no triangles or quadrilaterals. Mesh the surface and export it; in Gmsh, "
                "once any physical group exists, the surface needs one too."
            )
        found, counts = np.unique(self.node_numbers, return_counts=True)
        if counts.max(initial=0) > 1:
            twice = found[counts.argmax()]
            raise MeshError(f"two nodes have the number {twice}. Number them again.")
        numbers, named = np.concatenate(self.numbers), np.concatenate(self.cells)
        cells = np.where(named < 0, -1, positions_in(self.node_numbers, named))
        if len(lost := np.argwhere((cells < 0) & (named >= 0))):
            element, slot = lost[0]
            raise MeshError(
                f"element {numbers[element]} names node {named[element, slot]}, which is not "
                "there. Export it again."
            )
        return numbers, cells

    def boundaries(self) -> dict[str, Ints]:
        """The positions of the ends of each group's lines."""
        found = {}
        for name, own in self.lines.items():
            ends = positions_in(self.node_numbers, np.concatenate([np.empty((0, 2), int), *own]))
            found[name] = ends[(ends >= 0).all(axis=1)]
        return found
