"""Every format that meshio writes, whole and cut short, and VTK's own files."""

import os
import sys
import time

import meshio
import numpy as np
import pytest
import pyvista

import clayfem
from clayfem.core.child import Child
from clayfem.core.parameters import ParameterError
from clayfem.inputs.mesh import formats
from clayfem.inputs.mesh.foreign import load_packages
from clayfem.inputs.mesh.parts import MeshError
from clayfem.inputs.mesh.reader import read_mesh
from sections import area, block, box
from support import MESHES, command, shared_file

pytestmark = pytest.mark.filterwarnings("ignore")  # of meshio's writers
CUTS = int(os.environ.get("CLAYFEM_MESH_CUTS", 25))
# The file, how it is written, and the array that keeps its groups. Lines need such an array.
FORMATS = [
    ("a.mesh", {}, "medit:ref"),
    ("a.meshb", {}, "medit:ref"),
    ("a.bdf", {}, "nastran:ref"),
    ("a.xdmf", {}, "region"),
    ("a.xdmf", {"data_format": "XML"}, "region"),
    ("a.xdmf", {"data_format": "Binary"}, "region"),
    ("a.med", {}, "cell_tags"),
    ("a.avs", {}, "avsucd:material"),
    ("a.vol", {}, "netgen:index"),
    ("a.vol.gz", {}, "netgen:index"),
    ("a.hmf", {}, None),
    ("a.vtu", {}, "region"),
    ("a.vtu", {"binary": False}, "region"),
    ("a.vtk", {}, "region"),
    ("a.vtk", {"binary": False}, "region"),
    ("a.vtk", {"file_format": "vtk42"}, "region"),
    ("a.msh", {"file_format": "gmsh22"}, "gmsh:physical"),
    ("a.msh", {"file_format": "gmsh22", "binary": False}, "gmsh:physical"),
    ("a.msh", {"file_format": "gmsh"}, None),
    ("a.msh", {"file_format": "ansys"}, None),
    ("a.msh", {"file_format": "ansys", "binary": False}, None),
    ("a.ply", {"binary": False}, None),
    ("a.stl", {"binary": True}, None),
    *((f"a.{ending}", {}, None) for ending in ("e", "h5m", "dat", "mdpa", "obj", "off", "ply")),
    *((f"a.{ending}", {}, None) for ending in ("stl", "post", "su2", "b8.ugrid", "wkt", "xml")),
]


def written(folder, name, options, array):
    mesh = block(array)
    if name.endswith(("su2", "xml")):
        mesh.points = mesh.points[:, :2]
    meshio.write(folder / name, mesh, **options)
    return folder / name


@pytest.mark.parametrize(("name", "options", "array"), FORMATS)
def test_a_whole_file_reads_and_a_cut_one_is_refused(tmp_path, capfd, name, options, array):
    (folder := tmp_path / "粘土").mkdir()
    path = written(folder, name, options, array)
    capfd.readouterr()
    whole = read_mesh(path, 1.0, True)
    assert area(whole) == pytest.approx(48)
    if array:
        assert [area(whole, "1"), area(whole, "2")] == pytest.approx([16, 32])
        assert box(whole, "7") == [0, 0, 4, 0, 4]
    for own in sorted(folder.iterdir()):
        raw = own.read_bytes()
        for size in {*np.linspace(0, len(raw) - 1, CUTS, dtype=int), *(len(raw) - np.arange(1, 6))}:
            own.write_bytes(raw[: max(size, 0)])
            try:
                mesh = read_mesh(path, 1.0, True)
            except ParameterError as error:
                assert name in error.text  # noqa: PT017
                continue
            # Only what follows the mesh was lost, or a format that cannot tell ended at a line.
            if name.endswith("obj") and raw[size - 1 : size] == b"\n":
                continue
            assert np.array_equal(mesh.nodes, whole.nodes), size
            assert np.array_equal(mesh.cells, whole.cells), size
            if not (name.endswith("vtk") and b"CELL_DATA" not in raw[:size]):
                assert list(mesh.regions) == list(whole.regions), size
                assert list(mesh.boundaries) == list(whole.boundaries), size
        own.write_bytes(raw)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "name",
    [
        *("clean.vtk", "odd-binary.vtk", "odd-int64.vtk", "odd-text-field.vtk", "odd-lz4.vtu"),
        *("odd-text-field.vtu", "odd-normals.vtk", "odd-polydata.vtk", "odd-pixel.vtu"),
    ],
)
def test_files_that_vtk_wrote(name):
    case = shared_file("faults/formats/4-vtk/case.toml")
    history = clayfem.run(case, overrides={"mesh.file": name}).history
    assert history["fill.settlement_m"][-1] == pytest.approx(0.032416, abs=1e-6)


@pytest.mark.parametrize("ending", ["vti", "vtr", "vts", "vtp", "vtk"])
def test_structured_grids_and_polygons(tmp_path, ending):
    grid = pyvista.ImageData(dimensions=(5, 4, 1), spacing=(2, 2, 1), origin=(0, -6, 0))
    grid.cell_data["layer"] = np.repeat([2, 2, 1], 4)
    grid.cell_data["note"] = ["text"] * 12
    cast = {"vtr": grid.cast_to_rectilinear_grid, "vts": grid.cast_to_structured_grid}
    cast["vtp"] = lambda: grid.extract_surface(algorithm="dataset_surface")
    cast.get(ending, grid.copy)().save(tmp_path / f"a.{ending}")
    mesh = read_mesh(tmp_path / f"a.{ending}", 1.0, True)
    assert [area(mesh, "1"), area(mesh, "2")] == pytest.approx([16, 32])


@pytest.mark.parametrize(("name", "array"), [("a.mesh", "medit:ref"), ("a.bdf", "nastran:ref")])
@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_a_text_format_saved_by_an_editor(tmp_path, name, array, encoding, end):
    path = written(tmp_path, name, {}, array)
    path.write_bytes(path.read_text("utf-8").replace("\n", end).encode(encoding))
    assert area(read_mesh(path, 1.0, True), "1") == pytest.approx(16)


def test_the_names_of_meds_families(tmp_path):
    mesh = block("cell_tags")
    mesh.cell_tags = {1: ["crust", "all"], 2: ["clay", "all"], 7: ["footing"]}
    mesh.point_data["point_tags"] = np.where(mesh.points[:, 1] == -6, 3, 0)
    mesh.point_tags = {3: ["base"]}
    mesh.write(tmp_path / "a.med")
    mesh = read_mesh(tmp_path / "a.med", 1.0, True)
    assert [area(mesh, name) for name in ("crust", "clay", "all")] == pytest.approx([16, 32, 48])
    assert box(mesh, "footing") == [0, 0, 4, 0, 4]
    assert box(mesh, "base") == [0, -6, 8, -6, 8]


def test_the_side_sets_of_exodus(tmp_path):
    import netCDF4

    mesh = block()
    meshio.write_points_cells(tmp_path / "a.e", mesh.points[:, :2], mesh.cells)
    with netCDF4.Dataset(tmp_path / "a.e", "a") as file:
        file.createDimension("one", 1)
        for name, value in (("ss_prop1", 5), ("elem_ss1", 13), ("side_ss1", 2)):
            file.createVariable(name, "i4", "one")[:] = value
    assert box(read_mesh(tmp_path / "a.e", 1.0, True), "5") == [0, 0, 2, 0, 2]


def test_the_markers_of_su2(tmp_path):
    (path := tmp_path / "a.su2").write_text(
        "NDIME= 2\nNELEM= 1\n9 0 1 2 3\nNPOIN= 4\n0 0\n1 0\n1 1\n0 1\n"
        "NMARK= 1\nMARKER_TAG= wall\nMARKER_ELEMS= 1\n3 1 2\n",
        encoding="utf-8",
    )
    assert box(read_mesh(path, 1.0, True), "wall") == [1, 0, 1, 1, 1]


@pytest.mark.parametrize(
    ("card", "cause"),
    [("CQUADX,99,1,1,2,3,4", "CQUADX cards"), ("INCLUDE 'b.bdf'", "INCLUDE"), ("", "basic system")],
)
def test_nastran_cards_that_meshio_passes_over_are_refused(tmp_path, card, cause):
    mesh, path = block(), tmp_path / "a.bdf"
    mesh.point_data["nastran:ref"] = np.full(len(mesh.points), int(not card))
    mesh.write(path)
    path.write_bytes(path.read_bytes().replace(b"ENDDATA", f"{card}\nENDDATA".encode()))
    with pytest.raises(ParameterError, match=cause):
        read_mesh(path, 1.0, True)


def test_a_reader_that_never_returns_is_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "SECONDS", 0.5)
    (tmp_path / "a.off").write_bytes(b"OFF\n")
    with pytest.raises(ParameterError, match=r"cannot be read as a \.off mesh"):
        read_mesh(tmp_path / "a.off", 1.0, True)


def test_a_child_that_crashes_or_hangs_is_replaced():
    child = Child()
    for function, argument in ((os._exit, 1), (time.sleep, 60)):
        with pytest.raises(ChildProcessError):
            child.call(function, argument, seconds=0.2)
        assert child.call(abs, -2) == 2


@pytest.mark.parametrize(("name", "package"), [("med", "h5py"), ("exodus", "netCDF4")])
def test_a_missing_package_is_named(monkeypatch, name, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(MeshError, match=f"pip install {package}"):
        load_packages(name)


def test_a_missing_companion_is_named(tmp_path):
    block().write(tmp_path / "a.xdmf")
    (tmp_path / "a.h5").unlink()
    with pytest.raises(ParameterError, match=r"needs the file .*a\.h5"):
        read_mesh(tmp_path / "a.xdmf", 1.0, True)


def test_meshio_gains_our_parsers_and_keeps_its_own():
    path = MESHES / "quad4-named-41.msh"
    assert "gmsh:physical" in meshio.read(path).cell_data
    assert meshio.extension_to_filetypes[".inp"] == ["abaqus"]
    assert {"upper clay", "surface", "12"} <= meshio.read(path, "clayfem-gmsh").cell_sets.keys()


def test_check_takes_a_mesh_of_any_format(tmp_path, capsys):
    block("nastran:ref").write(tmp_path / "a.bdf")
    assert command("check", tmp_path / "a.bdf") == 0
    assert "16 elements" in capsys.readouterr().out
