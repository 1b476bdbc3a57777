"""The run that wrote a checkpoint: the input that it had, and the mesh that it was solved on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from clayfem.core.arrays import Ints
from clayfem.core.parameters import ParameterError
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Problem
from clayfem.inputs.build import fingerprint
from clayfem.inputs.schema.files import RunFile


@dataclass(frozen=True)
class EarlierRun:
    """Its checks raise ParameterError."""

    path: Path
    values: Mapping[str, Any]  # its fingerprint
    stages: int  # that had begun
    time: float
    mesh: Mesh

    def check_file(self, file: RunFile) -> None:
        # Format 1 has no material that zones replace throughout.
        lacking = (name for name in file.material if f"material.{name}.model" not in self.values)
        unused = tuple(f"material.{name}." for name in lacking)
        given = fingerprint.file_values(file, self.stages, self.time)
        self._check(
            (x for x in given if x.key in self.values or not x.key.startswith(unused)), False
        )

    def check_load_tables(self, problem: Problem) -> None:
        self._check(fingerprint.load_tables(problem, self.stages), True)

    def matched(self, read: Mesh) -> Mesh:
        """The stored mesh with the groups of one that was read, in whatever order that came."""
        from scipy.spatial import KDTree

        mesh = self.mesh
        found = KDTree(mesh.nodes).query(read.nodes, distance_upper_bound=1e-3 * mesh.round_off)
        nodes = np.asarray(found[1])
        if read.cells.shape != mesh.cells.shape or nodes.max() == len(mesh.nodes):
            raise self._changed("the mesh")
        own, other = _sides_in_order(mesh.sides, mesh), _sides_in_order(nodes[read.sides], mesh)
        if not np.array_equal(mesh.sides[own], nodes[read.sides[other]]):
            raise self._changed("the mesh")
        sides, elements = np.zeros(len(mesh.sides), np.int64), np.zeros(len(mesh.cells), np.int64)
        sides[other], elements[other // 4] = own, own // 4
        regions = {name: np.sort(elements[group]) for name, group in read.regions.items()}
        boundaries = {name: sides[group] for name, group in read.boundaries.items()}
        for stored, given in ((mesh.regions, regions), (mesh.boundaries, boundaries)):
            if any({*stored[name]} != {*given[name]} for name in stored.keys() & given.keys()):
                raise self._changed("the mesh")
        return Mesh(mesh.nodes, mesh.cells, regions, boundaries)

    def _check(self, given: Iterator[fingerprint.InputValue], of_tables: bool) -> None:
        keys = (key for key in self.values if fingerprint.is_load_table(key) == of_tables)
        if key := fingerprint.difference({key: self.values[key] for key in keys}, given):
            raise self._changed(key)

    def _changed(self, key: str) -> ParameterError:
        return ParameterError(
            key,
            f"it differs from the run that wrote {self.path}. Only stages that had not begun may "
            "be added or changed. Undo the change, or run without --resume.",
        )


def _sides_in_order(sides: Ints, mesh: Mesh) -> Ints:
    """All but the spare sides of triangles, by their nodes."""
    order = np.lexsort(sides.T)
    return np.asarray(order[sides[order, 2] >= mesh.corner_count])
