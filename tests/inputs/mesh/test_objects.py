"""A mesh given from Python, or as several files, in every kind of run."""

import shutil

import meshio
import numpy as np
import pytest
import pyvista

import clayfem
from sections import block
from support import MESHES

# Oedometric compression of 2 m at 1 MPa and 4 m at 2 MPa, under 50 kPa.
SETTLEMENT = 50 * (2 / 1000 + 4 / 2000)


def ground(mesh, layers=("1", "2")):
    soil = {"model": "elastic", "poisson": 0, "unit_weight": 18, "permeability": 1e-3}
    return {
        "format": 1,
        "mesh": {"file": mesh},
        "layer": [{"name": name, "material": own} for name, own in zip(layers, "ab", strict=True)],
        "material": {"a": soil | {"young": 1000}, "b": soil | {"young": 2000}},
        "load": [{"name": "fill", "on": "top"}],
        "drain": [{"on": "top"}],
        "stage": [{"name": "wait", "loads": {"fill": 50}, "ramp": 0, "duration": 1e7}],
        "solver": {"tolerance": 0.02},
        "output": {"report": False},
    }


def settlement(results):
    return results.history["fill.settlement_m"][-1]


@pytest.fixture(params=["meshio", "pyvista", "xdmf"])
def mesh(request, tmp_path):
    mesh = block("region")
    if request.param == "xdmf":
        (tmp_path / "mesh").mkdir()
        mesh.write(tmp_path / "mesh/a.xdmf")
        return tmp_path / "mesh/a.xdmf"
    return mesh if request.param == "meshio" else pyvista.from_meshio(mesh)


def test_a_run_is_resumed_and_repeated_from_its_folder(mesh, tmp_path):
    file, folder = ground("none.msh"), tmp_path / "out"
    first = clayfem.run(file, folder, overrides={"mesh.file": mesh})
    assert settlement(first) == pytest.approx(SETTLEMENT, rel=1e-3)
    file = ground(mesh)
    file["stage"].append({"name": "more", "loads": {"fill": 100}, "drained": True})
    assert settlement(clayfem.run(file, folder, resume=True)) == pytest.approx(2 * SETTLEMENT)
    shutil.rmtree(tmp_path / "mesh", ignore_errors=True)
    for options in ({}, {"output": folder, "resume": True}):
        again = clayfem.run(folder / "input-as-run.toml", **options)
        assert settlement(again) == pytest.approx(2 * SETTLEMENT)


def test_studies(mesh, tmp_path):
    (table := tmp_path / "plate.csv").write_text(
        "time (s),settlement (m)\n8e6,0.15\n9e6,0.15\n1e7,0.15\n", encoding="utf-8"
    )
    young = "material.a.young"
    sweep = {
        "parameters": {young: [500, 1000]},
        "result": [{"name": "end", "of": "fill.settlement"}],
    }
    swept = clayfem.sweep(ground(mesh) | {"sweep": sweep}, tmp_path / "sweep", workers=1)
    assert swept.table["end_m"] == pytest.approx([0.3, SETTLEMENT], rel=1e-3)
    plate = {"name": "plate", "file": table, "column": 2, "load": "fill", "quantity": "settlement"}
    fit = {
        "fit": {"parameters": {young: {"min": 500, "max": 5000}}},
        "measured": [plate | {"accuracy": "2 mm"}],
    }
    clayfem.fit(ground(mesh) | fit, tmp_path / "fit", workers=1)
    assert clayfem.converge(ground(mesh)).summary["status"] == "completed"
    shutil.rmtree(tmp_path / "mesh", ignore_errors=True)
    assert settlement(clayfem.run(tmp_path / "fit/fitted.toml")) == pytest.approx(0.15, rel=0.01)


def test_cell_sets_and_point_sets():
    mesh = block("region")
    tags = mesh.cell_data.pop("region")[0]
    mesh.cell_sets = {"表土": [np.flatnonzero(tags == 1), None], "clay": [tags == 2, []]}
    mesh.point_sets = {"surface": np.arange(5)}
    results = clayfem.run(ground(mesh, ["表土", "clay"]), overrides={"load.fill.on": "surface"})
    assert settlement(results) == pytest.approx(SETTLEMENT, rel=1e-3)


def test_a_gmsh_mesh_as_meshio_itself_reads_it():
    file = ground(meshio.read(MESHES / "tri3-named-22.msh"), ["upper clay", "lower"])
    results = clayfem.run(file, overrides={"load.fill.on": "surface"})
    assert settlement(results) == pytest.approx(50 * (0.5 / 1000 + 0.5 / 2000), rel=1e-3)


@pytest.mark.parametrize(
    ("mesh", "cause"),
    [
        (meshio.Mesh(np.eye(3), [("triangle", [[0, 1, -1]])]), "node -1, which is not there"),
        (meshio.Mesh(np.eye(3), [("quad", [[0, 1, 2]])]), "wrong count of nodes"),
        (pyvista.ImageData(dimensions=(2, 2, 2)), "3D cell"),
        (pyvista.UnstructuredGrid(), "no triangles"),
        (pyvista.MultiBlock(), "combine"),
    ],
)
def test_a_faulty_object_is_refused(mesh, cause):
    with pytest.raises(clayfem.InputError, match=rf"mesh\.file: .*{cause}"):
        clayfem.run(ground(mesh))
