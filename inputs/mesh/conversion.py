"""From a `meshio.Mesh` to the parts that a mesh is assembled from, and back."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import meshio
import numpy as np

from clayfem.core.arrays import Ints
from clayfem.inputs.mesh.parts import (
    MeshError,
    MeshParts,
    runs,
    wrong_element,
)

STORED = b'{"clayfem mesh": 1,'
_NUMBER = "clayfem:number"  # of a node or an element in its file, for messages
_SLOTS = {
    "triangle": [0, 1, 2],
    "quad": [0, 1, 2, 3],
    "triangle6": [0, 1, 2, 4, 5, 6],
    "quad8": list(range(8)),
}
_WIDTHS = {kind: len(slots) for kind, slots in _SLOTS.items()} | {"quad9": 9}
# What programs call the array that numbers the regions, in the order in which they are trusted.
_NUMBERINGS = ("layer", "region", "material", "physical", "cellentityids", "ref", "cell_tags")
_NO_NUMBERINGS = (_NUMBER, "cell_ids", "vtkOriginalCellIds", "vtkGhostType")


def as_meshio(parts: MeshParts) -> meshio.Mesh:
    """The elements in their order, then one block with the lines of every boundary."""
    numbers, cells = parts.elements()
    is_triangle = (cells[:, 3] == cells[:, 0]) & (cells[:, 7] < 0)
    kinds = 2 * (cells[:, 4] >= 0) + ~is_triangle
    blocks, starts = [], [0]
    for run in runs(kinds):
        kind = list(_SLOTS)[kinds[run[0]]]
        blocks.append((kind, cells[run][:, _SLOTS[kind]]))
        starts.append(run[-1] + 1)
    lines = parts.boundaries()
    blocks.append(("line", np.concatenate([np.empty((0, 2), int), *lines.values()])))
    sets: dict[str, list[Ints]] = defaultdict(lambda: [np.empty(0, int)] * len(blocks))
    for name, own in parts.regions.items():
        members = np.unique(np.concatenate(own))
        pieces = np.split(members, np.searchsorted(members, starts[1:-1]))
        sets[name][:-1] = [piece - start for piece, start in zip(pieces, starts, strict=False)]
    first = 0
    for name, ends in lines.items():
        sets[name][-1], first = first + np.arange(len(ends)), first + len(ends)
    return meshio.Mesh(
        parts.points,
        blocks,
        point_data={_NUMBER: parts.node_numbers},
        cell_data={_NUMBER: [*np.split(numbers, starts[1:-1]), np.zeros(first, int)]},
        point_sets={
            name: np.flatnonzero(np.isin(parts.node_numbers, own))
            for name, own in parts.node_sets.items()
        },
        cell_sets=dict(sets),
    )


def parts_of(mesh: meshio.Mesh) -> MeshParts:
    if np.ndim(mesh.points) != 2 or mesh.points.shape[1] not in (2, 3):
        raise MeshError("its nodes do not have two or three coordinates. Export it again.")
    labels = np.asarray(mesh.point_data.get(_NUMBER, np.arange(len(mesh.points))))
    parts, first = MeshParts(labels, np.ma.filled(mesh.points.astype(float), np.nan)), 0
    numbering = _numbering(mesh.cell_data)
    for index, block in enumerate(mesh.cells):
        numbers, first = first + np.arange(len(block)), first + len(block)
        if not len(block) or not block.dim:
            continue
        if _NUMBER in mesh.cell_data:
            numbers = mesh.cell_data[_NUMBER][index]
        if block.dim == 3 or (block.dim == 2 and block.type not in _WIDTHS):
            raise wrong_element(numbers[0], "a 3D cell" if block.dim == 3 else f"a {block.type}")
        if block.data.ndim != 2 or block.data.shape[1] != _WIDTHS.get(
            block.type, len(block.data.T)
        ):
            raise MeshError(f"element {numbers[0]} has the wrong count of nodes. Export it again.")
        nodes = labels[_within(block.data, len(labels), f"a {block.type}", "node")]
        members = parts.add_elements(numbers, nodes) if block.dim == 2 else nodes[:, :2]
        for name, own in _groups(mesh, index, numbering):
            (parts.regions if block.dim == 2 else parts.lines)[name].append(members[own])
    # An empty group is kept, or the geometry's boundary of its name would be used in its place.
    declared = [name for name in map(str, mesh.cell_sets) if name != "gmsh:bounding_entities"]
    for name in (*declared, *(name for own in _tag_names(mesh, 1).values() for name in own)):
        if name not in parts.regions:
            parts.lines.setdefault(name, [])
    for name, own in mesh.point_sets.items():
        parts.node_sets[str(name)] = labels[_within(own, len(labels), f'"{name}"', "node")]
    if "point_tags" in mesh.point_data:  # MED's families
        for tag, names in getattr(mesh, "point_tags", {}).items():
            for name in names:
                own = labels[mesh.point_data["point_tags"] == tag]
                parts.node_sets[name] = np.append(parts.node_sets.get(name, own[:0]), own)
    return parts


def _within(indices: Any, count: int, owner: str, thing: str) -> Ints:
    indices = np.asarray(indices)
    if indices.dtype == bool and indices.shape == (count,):
        return np.flatnonzero(indices)
    if (lost := ~((indices >= 0) & (indices < count) & (indices % 1 == 0))).any():
        raise MeshError(
            f"{owner} names {thing} {indices[lost][0]}, which is not there. Export it again."
        )
    return np.asarray(indices, np.int64)


def _numbering(arrays: Mapping[str, Any]) -> str | None:
    whole = [
        name
        for name, blocks in arrays.items()
        if name not in _NO_NUMBERINGS
        and all(np.asarray(block).dtype.kind in "iuf" for block in blocks)
        and all(np.size(block) == len(block) and (block % 1 == 0).all() for block in blocks)
    ]
    named = [name for word in _NUMBERINGS for name in whole if word in name.lower()]
    return next(iter(named), whole[0] if len(whole) == 1 else None)


def _groups(mesh: meshio.Mesh, index: int, numbering: str | None) -> Iterator[tuple[str, Ints]]:
    """Each name or number of a group, with its members in one block of cells."""
    block = mesh.cells[index]
    # A group is listed by its name before its number.
    for name, blocks in sorted(mesh.cell_sets.items(), key=lambda one: str(one[0]).isdecimal()):
        if name != "gmsh:bounding_entities" and blocks[index] is not None and len(blocks[index]):
            yield str(name), _within(blocks[index], len(block), f'"{name}"', "cell")
    if not numbering:
        return
    names = _tag_names(mesh, block.dim)
    taken = {name for own in names.values() for name in own}
    tags = np.ravel(mesh.cell_data[numbering][index])
    order = np.argsort(tags, kind="stable")
    for run in runs(tags[order]):
        tag = int(tags[order[run[0]]])
        for name in (*names[tag], *({str(tag)} - taken)):
            yield name, order[run]


def _tag_names(mesh: meshio.Mesh, dimension: int) -> dict[int, list[str]]:
    """MED has names for each family. Gmsh and Netgen give a name its number and dimension."""
    names = defaultdict(list, {tag: [*own] for tag, own in getattr(mesh, "cell_tags", {}).items()})
    for name, value in (mesh.field_data or {}).items():
        if np.shape(value) == (2,) and value[1] == dimension:
            names[value[0]].append(name)
    return names


def stored(parts: MeshParts) -> bytes:
    """As JSON. No standard format keeps every kind of group, any name and the elements' order."""
    mesh = as_meshio(parts)
    content = {
        "points": mesh.points,
        "cells": [(block.type, block.data) for block in mesh.cells],
        **{key: vars(mesh)[key] for key in ("point_data", "cell_data", "point_sets", "cell_sets")},
    }
    return STORED + json.dumps(content, default=np.ndarray.tolist)[1:].encode()


def read_stored(raw: bytes) -> meshio.Mesh:
    content = json.loads(raw)
    del content["clayfem mesh"]
    return meshio.Mesh(**content | {"cells": list(map(tuple, content["cells"]))})
