"""A snapshot as a .vtu file, and back.

pyvista takes as long to load as a small analysis takes to run, and a thread that loaded it would
hold the GIL. So a child process loads it and makes each file's bytes, which the caller writes.
"""

import re
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from clayfem.core.child import Child
from clayfem.postprocess.quantities.snapshot import Patch, Snapshot

_CHILD = Child()


def writer_is_ready() -> bool:
    """Whether `vtu_bytes` would answer at once. The first call starts to load pyvista."""
    return "pyvista" in sys.modules or not _loading().is_alive()


def vtu_bytes(snapshot: Snapshot) -> bytes:
    if "pyvista" not in sys.modules:
        with suppress(ChildProcessError):
            return _CHILD.call(_encode, snapshot)
    return _encode(snapshot)


@cache
def _loading() -> threading.Thread:
    def load() -> None:
        with suppress(Exception):  # it comes again with the first real frame
            _CHILD.call(_encode, Snapshot(Patch(np.eye(8, 2), np.arange(8)[None]), {}, {}, 0.0))

    thread = threading.Thread(target=load, daemon=True)
    thread.start()
    return thread


def _encode(snapshot: Snapshot) -> bytes:
    import pyvista

    points, cells = (
        {name: np.asarray(values, float) for name, values in arrays.items()}
        for arrays in (snapshot.point_arrays, snapshot.cell_arrays)
    )
    grid = Snapshot(snapshot.patch, points, cells, snapshot.time).grid()
    writer: Any = pyvista.XMLUnstructuredGridWriter("fields.vtu", grid).writer
    # Raw arrays: to compress them would take longer than to solve for them.
    writer.SetDataModeToAppended()
    writer.EncodeAppendedDataOff()
    writer.SetCompressorTypeToNone()
    writer.SetHeaderTypeToUInt64()
    writer.SetByteOrderToLittleEndian()
    writer.WriteToOutputStringOn()  # VTK would pass over a full disk in silence
    if not writer.Write():
        raise MemoryError
    content: str | bytes = writer.GetOutputString()
    return content.encode() if isinstance(content, str) else content


def read_vtu(path: Path) -> Snapshot:
    """Of our own files alone, which spares a report the loading of pyvista.

    Raises ValueError, LookupError, TypeError or SyntaxError.
    """
    head, blocks = re.split(rb'<AppendedData encoding="raw">\s*_', path.read_bytes(), maxsplit=1)
    if not blocks[-20:].rstrip().endswith(b"</VTKFile>"):
        raise ValueError("the file is cut short")
    root = ElementTree.fromstring(head + b"</VTKFile>")

    def arrays(tag: str) -> dict[str, NDArray[Any]]:
        found = {}
        for listed in root.iterfind(f".//{tag}/DataArray"):
            start, width = int(listed.attrib["offset"]) + 8, listed.get("NumberOfComponents")
            end = start + int.from_bytes(blocks[start - 8 : start], "little")
            values = np.frombuffer(blocks[start:end], listed.attrib["type"].lower()).copy()
            found[listed.attrib["Name"]] = values.reshape(-1, int(width)) if width else values
        return found

    cells, (points,) = arrays("Cells"), arrays("Points").values()
    patch = Patch.of_vtk(points[:, :2], cells["connectivity"], cells["types"])
    time = float(arrays("FieldData")["time_s"][0])
    return Snapshot(patch, arrays("PointData"), arrays("CellData"), time)
