"""meshio's own readers, with checks for what they pass over in silence. For a child process."""

import contextlib
import gzip
import importlib
import re
import tempfile
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from clayfem.inputs.limits import MAX_MESH_BYTES
from clayfem.inputs.mesh.conversion import parts_of
from clayfem.inputs.mesh.parts import MeshError, MeshParts
from clayfem.inputs.text.decoding import decode

PACKAGES = dict.fromkeys(("cgns", "h5m", "hmf", "med", "xdmf"), "h5py") | {"exodus": "netCDF4"}
# How a whole text file ends. Without a closing word, a line's end shows that no number is cut.
_ENDS = {
    "medit": rb"(?i)\bEnd\s*(#.*\s*)*\Z",
    "nastran": rb"ENDDATA",
    "netgen": rb"endmesh",
    "permas": rb"\$FIN",
    "mdpa": rb"End \w+\s*\Z",
    "ansys": rb'([)"]|Section +\d+)\s*\)\s*\Z',
    "wkt": rb"\)\s*\)\s*\)\s*\Z",
    "stl": rb"endsolid",
} | dict.fromkeys(("avsucd", "flac3d", "obj", "off", "ply", "su2", "tecplot", "ugrid"), rb"\n\s*\Z")
_UNREAD_CARDS = rb"(?im)^(INCLUDE|CQUADX\d?|CQUAD|CTRIAX|CTRAX3|CPLST[NS]\d|GRDSET)\b"


def load_packages(name: str) -> None:
    package = "clayfem.inputs.mesh.vtk" if name == "vtk" else PACKAGES.get(name, "meshio")
    try:
        importlib.import_module(package)
    except ImportError as error:
        package = PACKAGES.get(name, error.name or package)
        raise MeshError(
            f"its format needs the package {package}. Install it with: pip install {package}"
        ) from None


def read_foreign(path: Path, name: str) -> MeshParts:
    try:
        # Some readers look for companion files in the working folder.
        with contextlib.chdir(path.parent):
            return parts_of(_read(Path(path.name), name))
    except FileNotFoundError as error:
        missing = error.filename or "".join(re.findall(r"name = '(.*?)'", str(error)))
        raise MeshError(f"it needs the file {missing}, which is not there. Put it back.") from None
    except MeshError:
        raise
    except (Exception, SystemExit) as error:
        raise ValueError(repr(error)) from None


def _read(path: Path, name: str) -> meshio.Mesh:
    if name == "vtk":
        from clayfem.inputs.mesh.vtk import read_vtk

        return read_vtk(path)
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
        raw = file.read(MAX_MESH_BYTES + 1)
    if len(raw) > MAX_MESH_BYTES:
        raise MeshError(f"unpacked, it is over the limit of {MAX_MESH_BYTES // 10**6} MB. Thin it.")
    is_text = name in _ENDS and (b"\0" not in raw or raw.startswith((b"\xff\xfe", b"\xfe\xff")))
    if is_text:  # it may have been through an editor
        raw = decode(raw).encode("utf-8")
    has_end = is_text or name == "ansys"
    if has_end and not re.search(_ENDS[name], raw[-100_000:]):
        raise MeshError("it is cut short, or its last line has no end. Export it again.")
    if name == "nastran" and (card := re.search(_UNREAD_CARDS, raw)):
        raise MeshError(
            f"its {card[1].decode()} cards are not read. Export one file of GRID, CTRIA3, CTRIA6, "
            "CQUAD4 and CQUAD8 cards."
        )
    with tempfile.TemporaryDirectory() as folder:
        if is_text:
            (path := Path(folder, path.name.removesuffix(".gz"))).write_bytes(raw)
        mesh = meshio.read(path, name)
    if name == "nastran" and np.any(mesh.point_data.get("nastran:ref")):
        raise MeshError("a GRID card has a coordinate system. Export it in the basic system.")
    if name in ("obj", "flac3d"):  # they state no count of elements, and have no closing word
        used = np.unique(np.concatenate([block.data.ravel() for block in mesh.cells]))
        if len(used) < len(mesh.points):
            raise MeshError("it has unused nodes, and so may be cut short. Export it without them.")
    if name == "su2":
        tag = 0
        for marker in re.findall(r"MARKER_TAG\s*=\s*(\S+)", raw.decode()):
            tag = int(marker) if marker.isdecimal() else tag + 1  # as meshio numbers them
            mesh.field_data[marker] = [tag, 1]
    if name == "exodus":
        _add_exodus_groups(mesh, path)
    return mesh


def _add_exodus_groups(mesh: meshio.Mesh, path: Path) -> None:
    """Element blocks and side sets, which meshio drops."""
    import netCDF4

    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        found: dict[str, Any] = {name: values[:] for name, values in file.variables.items()}

    def names(kind: str, index: int) -> set[str]:
        name = found[f"{kind}_names"][index].tobytes() if f"{kind}_names" in found else b""
        return {name.partition(b"\0")[0].decode(), str(found[f"{kind}_prop1"][index])} - {""}

    corners = [row[: 3 if "tri" in one.type else 4] for one in mesh.cells for row in one.data]
    groups = [names("eb", index) for index in range(len(mesh.cells))]
    for index in range(len(found.get("ss_prop1", ()))):
        pairs = zip(found[f"elem_ss{index + 1}"], found[f"side_ss{index + 1}"], strict=True)
        # The first two sides of a shell are its faces.
        skipped = 2 * (len(found["coor_names"]) == 3 if "coor_names" in found else 0)
        ends = [np.roll(corners[cell - 1], 1 + skipped - side)[:2] for cell, side in pairs]
        mesh.cells.append(meshio.CellBlock("line", ends))
        groups.append(names("ss", index))
    for name in sorted(set().union(*groups)):
        blocks = zip(mesh.cells, groups, strict=True)
        mesh.cell_sets[name] = [np.arange(len(block) * (name in own)) for block, own in blocks]
    if len(mesh.cells) > len(found["eb_prop1"]):
        mesh.cell_data = {}  # it has no values for the lines
