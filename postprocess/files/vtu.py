"""A snapshot as a .vtu file, and back.

VTK's own writer takes longer to load and to compress than a small analysis takes to run. This one
writes the arrays as they lie in memory, after an XML head that gives their places.
"""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from numpy.typing import NDArray

from clayfem.postprocess.quantities.snapshot import Patch, Snapshot

_TYPES = {"Float64": "<f8", "Int32": "<i4", "UInt8": "u1"}
_CLOSE, _OPEN_DATA = b"</VTKFile>", b'<AppendedData encoding="raw">_'
_END = b"\n</AppendedData>" + _CLOSE + b"\n"


def write_vtu(path: Path, snapshot: Snapshot) -> None:
    patch = snapshot.patch
    root = Element(
        "VTKFile",
        type="UnstructuredGrid",
        version="1.0",
        byte_order="LittleEndian",
        header_type="UInt64",
    )
    grid, blocks = SubElement(root, "UnstructuredGrid"), bytearray()

    def add(parent: Element, name: str, values: NDArray[Any], kind: str = "Float64") -> None:
        listed = SubElement(parent, "DataArray", type=kind, Name=name, format="appended")
        listed.attrib |= {"offset": str(len(blocks)), "NumberOfTuples": str(len(values))}
        if values.ndim > 1:
            listed.set("NumberOfComponents", str(values.shape[1]))
        content = values.astype(_TYPES[kind]).tobytes()
        blocks.extend(len(content).to_bytes(8, "little") + content)

    moment = SubElement(grid, "FieldData")
    add(moment, "time_s", np.array([snapshot.time]))
    piece = SubElement(
        grid, "Piece", NumberOfPoints=str(len(patch.nodes)), NumberOfCells=str(len(patch.cells))
    )
    add(SubElement(piece, "Points"), "points", np.pad(patch.nodes, ((0, 0), (0, 1))))
    cells = SubElement(piece, "Cells")
    add(cells, "connectivity", patch.cells[patch.real_slots], "Int32")
    add(cells, "offsets", np.cumsum(patch.real_slots.sum(axis=1)), "Int32")
    add(cells, "types", patch.vtk_types, "UInt8")
    for tag, arrays in (("PointData", snapshot.point_arrays), ("CellData", snapshot.cell_arrays)):
        parent = SubElement(piece, tag)
        for name, values in arrays.items():
            add(parent, name, values)
    ElementTree.indent(root)
    with path.open("wb") as file:
        file.writelines([ElementTree.tostring(root).removesuffix(_CLOSE), _OPEN_DATA, blocks, _END])


def read_vtu(path: Path) -> Snapshot:
    """Of a file that `write_vtu` wrote. Raises ValueError, LookupError or SyntaxError."""
    head, _, blocks = path.read_bytes().partition(_OPEN_DATA)
    if not blocks.endswith(_END):
        raise ValueError("the file is cut short")
    root = ElementTree.fromstring(head + _CLOSE)

    def arrays(tag: str) -> dict[str, NDArray[Any]]:
        found = {}
        for listed in root.iterfind(f".//{tag}/DataArray"):
            rows, width = int(listed.attrib["NumberOfTuples"]), listed.get("NumberOfComponents")
            kind, start = _TYPES[listed.attrib["type"]], int(listed.attrib["offset"]) + 8
            values = np.frombuffer(blocks, kind, rows * int(width or 1), start).copy()
            found[listed.attrib["Name"]] = values.reshape(rows, -1) if width else values
        return found

    cells = arrays("Cells")
    patch = Patch.of_vtk(arrays("Points")["points"][:, :2], cells["connectivity"], cells["types"])
    time = float(arrays("FieldData")["time_s"][0])
    return Snapshot(patch, arrays("PointData"), arrays("CellData"), time)
