"""VTK's formats, VTU and legacy, through meshio."""

import contextlib
import io
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from clayfem.core.arrays import Ints
from clayfem.inputs.mesh.parts import MeshError, MeshParts, check_count, wrong_element
from clayfem.inputs.text.decoding import decode

# Several of meshio's other readers never return from a file that is cut short.
_ENDINGS = (".vtu", ".vtk")
_PLANE = ("triangle", "triangle6", "quad", "quad8", "quad9")
# What programs call the array that numbers the regions, in the order in which they are trusted.
_NUMBERINGS = ("layer", "region", "material", "physical", "cellentityids", "ref")


def read_other(path: Path, raw: bytes) -> MeshParts:
    source = _load(path, raw)
    if np.ndim(source.points) != 2 or source.points.shape[1] not in (2, 3):
        raise MeshError("its nodes do not have two or three coordinates. Export it again.")
    parts, first = MeshParts(np.arange(len(source.points)), source.points.astype(float)), 0
    numbering = _numbering(source.cell_data)
    for index, block in enumerate(source.cells):
        if block.type in _PLANE:
            groups = parts.regions
            members = parts.add_elements(first + np.arange(len(block)), block.data)
        elif block.dim >= 2:
            raise wrong_element(first, "a 3D cell" if block.dim == 3 else f"a {block.type}")
        else:
            groups, members = parts.lines, block.data[:, :2].astype(np.int64)
        first += len(block)
        for name, own in _groups(source, index, numbering) if block.dim else ():
            groups[name].append(members[own])
    parts.node_sets = {name: np.asarray(nodes, int) for name, nodes in source.point_sets.items()}
    return parts


def _load(path: Path, raw: bytes) -> Any:
    import meshio

    if path.suffix.lower() not in _ENDINGS:
        raise MeshError(
            "its ending is not .msh, .inp, .vtu or .vtk. Export it as one of these, or use: "
            f"meshio convert {path.name} mesh.vtu."
        )
    # meshio prints its reason and exits, or lets its parser's own error through.
    printed = io.StringIO()
    with contextlib.ExitStack() as stack:
        if path.suffix.lower() == ".vtu":
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "mesh.vtu"
            path.write_bytes(_as_meshio_reads_vtu(raw))
        stack.enter_context(contextlib.redirect_stdout(printed))
        stack.enter_context(contextlib.redirect_stderr(printed))
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        try:
            source = meshio.read(path)
        except (Exception, SystemExit):
            raise MeshError(
                f"it cannot be read as a {path.suffix} mesh. Export it again, as Gmsh or VTU."
            ) from None
    if "cannot handle" in " ".join(printed.getvalue().split()):
        raise MeshError("it has cells of an unknown type. Use triangles and quadrilaterals.")
    return source


def _as_meshio_reads_vtu(raw: bytes) -> bytes:
    if b"AppendedData" not in raw:
        raw = re.sub(r"^\s*<\?xml[^>]*>", "", decode(raw)).encode("utf-8")
    if (cells := re.search(rb'NumberOfCells="\s*(\d{1,18})', raw)) is not None:
        check_count(int(cells[1]) // 2)  # lines are in this count too
    # Version 2 differs only in cells of higher order, but meshio refuses it.
    return re.sub(rb'(<VTKFile[^>]{0,200}? version=")2\.\d', rb"\g<1>1.0", raw, count=1)


def _numbering(arrays: dict[str, Any]) -> str | None:
    whole = [
        name
        for name, blocks in arrays.items()
        if all(np.size(block) == len(block) and (block % 1 == 0).all() for block in blocks)
    ]
    named = [name for word in _NUMBERINGS for name in whole if word in name.lower()]
    return next(iter(named), whole[0] if len(whole) == 1 else None)


def _groups(source: Any, index: int, numbering: str | None) -> list[tuple[str, Ints]]:
    """Each name or number of a group, with its members in one block of cells."""
    groups = [
        (name, np.asarray(blocks[index], int))
        for name, blocks in source.cell_sets.items()
        if blocks[index] is not None and len(blocks[index])
    ]
    if numbering:
        numbers = source.cell_data[numbering][index].ravel()
        order = np.argsort(numbers, kind="stable")
        found, cuts = np.unique(numbers[order], return_index=True)
        groups += zip((str(int(x)) for x in found), np.split(order, cuts[1:]), strict=False)
    return groups
