"""VTK's files and grids, through pyvista."""

import re
import tempfile
from pathlib import Path

import meshio
import numpy as np
import pyvista

from clayfem.inputs.mesh.parts import MeshError, check_count, runs, wrong_element
from clayfem.inputs.text.decoding import decode

_TYPES = pyvista.CellType
_POINTS = (_TYPES.EMPTY_CELL, _TYPES.VERTEX, _TYPES.POLY_VERTEX)
_LINES = (_TYPES.LINE, _TYPES.QUADRATIC_EDGE, _TYPES.CUBIC_LINE, _TYPES.LAGRANGE_CURVE)
# By VTK's type and the count of nodes.
_PLANE = {
    (getattr(_TYPES, name), nodes): kind
    for kind, nodes, names in (
        ("triangle", 3, "TRIANGLE POLYGON TRIANGLE_STRIP LAGRANGE_TRIANGLE"),
        ("quad", 4, "QUAD PIXEL POLYGON LAGRANGE_QUADRILATERAL"),
        ("triangle6", 6, "QUADRATIC_TRIANGLE LAGRANGE_TRIANGLE"),
        ("quad8", 8, "QUADRATIC_QUAD"),
        ("quad9", 9, "BIQUADRATIC_QUAD LAGRANGE_QUADRILATERAL"),
    )
    for name in names.split()
}


def read_vtk(path: Path) -> meshio.Mesh:
    raw = path.read_bytes()
    if (cells := re.search(rb'NumberOfCells="\s*(\d{1,18})', raw)) is not None:
        check_count(int(cells[1]) // 2)  # lines are in this count too
    is_text = b"AppendedData" not in raw and not re.search(rb"(?im)^BINARY\s", raw[:600])
    if is_text:  # it may have been through an editor
        raw = re.sub(r"^\s*<\?xml[^>]*>", "", decode(raw)).encode("utf-8")
    # VTK reports a fault, and goes on with what it has read so far.
    with tempfile.TemporaryDirectory() as folder, pyvista.VtkErrorCatcher() as caught:
        (copy := Path(folder, f"mesh{path.suffix.lower()}")).write_bytes(raw)
        grid = pyvista.read(path if path.suffix.lower() == ".pvtu" else copy)
    if caught.events or (raw.lstrip().startswith(b"<") and b"</VTKFile>" not in raw[-200:]):
        raise ValueError
    if b"CELL_DATA" in raw and not (grid.n_cells and len(grid.cell_data)):
        raise ValueError
    return grid_as_meshio(grid)


def grid_as_meshio(source: object) -> meshio.Mesh:
    """pyvista's own `to_meshio` renames arrays, and takes a mixed grid cell by cell."""
    if not isinstance(source, pyvista.DataSet):
        raise MeshError("it is not a single grid. Join its blocks with combine().")
    check_count(source.n_cells // 2)
    grid = source.cast_to_unstructured_grid()
    listed, types = grid.cell_connectivity, grid.celltypes.astype(int)
    offsets = pyvista.convert_array(grid.GetCells().GetOffsetsArray()) if len(types) else [0]
    sizes, blocks, owners = np.diff(offsets), [], []
    for run in runs(types + 256 * sizes):
        kind, size, cells = types[run[0]], sizes[run[0]], run
        nodes = listed[offsets[run[0]] : offsets[run[-1] + 1]].reshape(len(run), size)
        if kind in _POINTS:
            blocks.append(("vertex", np.zeros((len(run), 1), int)))
        elif kind in _LINES:
            blocks.append(("line", nodes[:, :2]))
        elif kind == _TYPES.POLY_LINE:
            blocks.append(("line", np.stack([nodes[:, :-1], nodes[:, 1:]], axis=2).reshape(-1, 2)))
            cells = run.repeat(size - 1)
        elif (kind, size) in _PLANE:
            order = [0, 1, 3, 2] if kind == _TYPES.PIXEL else slice(None)
            blocks.append((_PLANE[kind, size], nodes[:, order]))
        else:
            name = f"a {_TYPES(kind).name.lower()} of {size} nodes"
            raise wrong_element(
                run[0], "a 3D cell" if grid.get_cell(run[0]).dimension > 2 else name
            )
        owners.append(cells)
    arrays = {name: np.array(values) for name, values in grid.cell_data.items()}
    data = {name: [values[own] for own in owners] for name, values in arrays.items()}
    return meshio.Mesh(np.array(grid.points), blocks, cell_data=data)
