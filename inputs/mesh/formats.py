"""A mesh of any format, through meshio.

Our own parsers are formats of meshio's. Its other readers, and VTK's, run in a child process: on
a damaged file they may crash, exit, print or never return.
"""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import meshio

from clayfem.core.child import Child
from clayfem.core.errors import InputError
from clayfem.inputs.limits import MAX_MESH_BYTES
from clayfem.inputs.mesh.abaqus import read_abaqus
from clayfem.inputs.mesh.conversion import STORED, as_meshio, parts_of, read_stored, stored
from clayfem.inputs.mesh.foreign import PACKAGES, load_packages, read_foreign
from clayfem.inputs.mesh.gmsh import read_gmsh
from clayfem.inputs.mesh.parts import MeshError, MeshParts
from clayfem.inputs.text.decoding import decode, read_bytes

SECONDS, SECONDS_PER_MEGABYTE = 10.0, 3.0  # that a reader in the child may take
_PARSERS: dict[str, Callable[[bytes], meshio.Mesh]] = {
    "clayfem-gmsh": lambda raw: as_meshio(read_gmsh(raw)),
    "clayfem-abaqus": lambda raw: as_meshio(read_abaqus(decode(raw))),
    "clayfem-json": read_stored,
}
_VTK = (".vtk", ".vtu", ".vtp", ".vts", ".vtr", ".vti", ".pvtu")
_CHILD = Child()


def _parse(parser: Callable[[bytes], meshio.Mesh], file: Any) -> meshio.Mesh:
    return parser(file.read() if hasattr(file, "read") else Path(file).read_bytes())


for _name, _parser in _PARSERS.items():
    # With no ending of its own, so that a user's meshio.read("site.msh") stays as it was.
    meshio.register_format(_name, [], partial(_parse, _parser), {})


def format_of(path: Path, raw: bytes = b"") -> str | None:
    ending = path.suffix.lower()
    if raw.startswith(STORED) or ending == ".json":
        return "clayfem-json"
    if ending == ".msh" and raw.lstrip().startswith(b"("):
        return "ansys"
    if ending.startswith(".msh") or b"$MeshFormat" in raw[:100]:
        return "clayfem-gmsh"
    if ending == ".gz":
        ending = Path(path.stem).suffix.lower() + ending
    own = {".inp": "clayfem-abaqus"} | dict.fromkeys(_VTK, "vtk")
    return own.get(ending) or next(iter(meshio.extension_to_filetypes.get(ending, ())), None)


def read_parts(path: Path, raw: bytes) -> MeshParts:
    """`raw` is the content of the file."""
    if path.suffix.lower() == ".geo":
        raise MeshError("it is Gmsh's geometry, not a mesh. Mesh it with: gmsh -2 FILE.geo")
    if not (name := format_of(path, raw)) or name == "svg":
        raise MeshError(
            "its ending is not that of a mesh. Export it in a format that meshio reads, such as "
            ".msh, .inp, .vtu, .mesh, .bdf, .xdmf or .med."
        )
    with _damage(f"it cannot be read as a {path.suffix} mesh: it is damaged, cut short or of "):
        if name in _PARSERS:
            return parts_of(meshio.read(io.BytesIO(raw), name))
        _CHILD.call(load_packages, name)
        # The size of a packed file, or of one with companions, says little of its mesh.
        is_packed = name in PACKAGES or path.suffix.lower() in (".gz", ".pvtu")
        seconds = SECONDS * (1 + 2 * is_packed) + SECONDS_PER_MEGABYTE * len(raw) / 1e6
        return _CHILD.call(read_foreign, path.absolute(), name, seconds=seconds)


def self_contained(path: Path, raw: bytes | None = None) -> tuple[str, bytes]:
    """The ending and content of a single file that holds this mesh, and needs no other package."""
    raw = raw or read_bytes(path, MAX_MESH_BYTES)
    if format_of(path, raw) in _PARSERS or path.suffix.lower() in (".vtk", ".vtu"):
        return path.suffix, raw
    try:
        return ".json", stored(read_parts(path, raw))
    except (MeshError, InputError) as error:
        raise InputError(f"{path}: {error}") from None


def object_as_file(source: object) -> bytes:
    """Of a `meshio.Mesh` or a pyvista grid, which is left as it is."""
    with _damage("its points, cells, data and sets do not fit together, or are of "):
        if not isinstance(source, meshio.Mesh):
            from clayfem.inputs.mesh.vtk import grid_as_meshio

            source = grid_as_meshio(source)
        return stored(parts_of(source))


@contextmanager
def _damage(cause: str) -> Iterator[None]:
    try:
        yield
    except (MeshError, InputError):
        raise
    except Exception as error:
        raise MeshError(f"{cause}a kind that is not read. Export it again.") from error
