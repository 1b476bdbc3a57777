"""Meshes that Gmsh made (see files/make.py), other people's meshes, and decks typed here."""

import numpy as np
import pytest
import pyvista

import clayfem
from clayfem.core.parameters import ParameterError
from clayfem.inputs.mesh.reader import read_mesh
from sections import area, box
from support import MESHES, example, shared_file
from verification.exact.terzaghi import Terzaghi

NAMED = sorted(path.name for path in MESHES.glob("*-named-*"))
# Two unit squares, one on the other.
NODES = "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,1,2\n6,0,2\n"
DECK = f"{NODES}*Element, type=CPE4P\n1,1,2,3,4\n2,4,3,5,6\n"


@pytest.fixture
def read(tmp_path):
    def read(content, ending=".inp", axisymmetric=True):
        path = tmp_path / f"mesh{ending}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_mesh(path, 1.0, axisymmetric)

    return read


def consolidation(path, layers, **changes):
    """Terzaghi's example on a mesh file."""
    file = example("terzaghi") | {"mesh": {"file": path}, "probe": [], "output": {"fields": False}}
    return file | {"layer": [{"name": name, "material": "clay"} for name in layers]} | changes


@pytest.mark.parametrize("name", NAMED)
def test_every_kind_of_element_gives_terzaghis_answer(name):
    times = 1e7 * np.array([0.02, 0.05, 0.1, 0.2, 0.5, 1, 2])
    file = consolidation(
        MESHES / name,
        ["Upper clay", "lower"],
        geometry="plane-strain" if "22" in name else "axisymmetric",
        drain=[{"on": "surface"}],
        probe=[{"name": "inside", "at": [0.07, -0.4]}],
        output={"times": times, "fields": False},
    )
    history = clayfem.run(file, overrides={"mesh.refine": 1}).history
    rows = np.searchsorted(history["time_s"], times)
    exact = Terzaghi(
        thickness=1, constrained_modulus=1000, permeability=1e-9, load=100, water_unit_weight=10
    )
    assert history["fill.settlement_m"][rows] == pytest.approx(exact.settlement(times), abs=5e-4)
    pressures = history["inside.excess_pore_pressure_kPa"][rows]
    assert pressures == pytest.approx(exact.pressure(0.4, times), abs=0.5)


@pytest.mark.parametrize("name", NAMED)
def test_named_groups(name):
    mesh = read_mesh(MESHES / name, 1.0, True)
    upper = next(region for region in mesh.regions if region.startswith("upper"))
    assert [area(mesh, own) for own in (upper, "lower", "ground")] == pytest.approx([0.1, 0.1, 0.2])
    assert area(mesh) == pytest.approx(0.2)
    assert box(mesh, "surface") == [0, 0, 0.2, 0, 0.2]
    assert box(mesh, "middle") == [0, -0.5, 0.2, -0.5, 0.2]
    assert box(mesh, "lower") == [0, -1, 0.2, -1, 0.2]
    kinds = {"qua": {False}, "tri": {True}, "mix": {False, True}}[name[:3]]
    assert set(mesh.is_triangle.tolist()) == kinds


@pytest.mark.parametrize("path", sorted(MESHES.glob("*-numbered-*")), ids=lambda path: path.name)
def test_numbered_groups(path):
    mesh = read_mesh(path, 1.0, True)
    assert [area(mesh, "1"), area(mesh, "2")] == pytest.approx([0.1, 0.1])
    assert path.suffix == ".vtk" or area(mesh, "3") == pytest.approx(0.2)
    assert box(mesh, "1") == [0, 0, 0.2, 0, 0.2]
    assert box(mesh, "12") == [0, -1, 0.2, -1, 0.2]


@pytest.mark.parametrize("name", ["tri3-bare-41-binary.msh", "quad4-bare-22.msh"])
def test_a_mesh_without_groups_is_one_layer(name):
    history = clayfem.run(consolidation(MESHES / name, ["any name"])).history
    assert history["fill.settlement_m"][-1] == pytest.approx(0.1, rel=2e-3)


@pytest.mark.parametrize("form", ["ascii", "binary", "appended", "version 2"])
def test_vtu_as_vtk_writes_it(tmp_path, form):
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    grid, path = pyvista.read(MESHES / "mixed1-numbered-legacy.vtk"), tmp_path / "mesh.vtu"
    grid.rename_array("CellEntityIds", "MaterialIDs")
    grid.cell_data["other"] = np.arange(grid.n_cells)
    grid.rotate_x(90, inplace=True)  # into the x-z plane
    grid.save(path, binary=form != "ascii")
    if form == "appended":  # as ParaView saves it
        writer = vtkXMLUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetFileName(str(path))
        writer.EncodeAppendedDataOff()
        writer.Write()
    if form == "version 2":
        path.write_bytes(path.read_bytes().replace(b'version="0.1"', b'version="2.2"'))
    mesh = read_mesh(path, 1.0, True)
    assert [area(mesh, "1"), area(mesh, "2")] == pytest.approx([0.1, 0.1])
    assert box(mesh, "1") == [0, 0, 0.2, 0, 0.2]


@pytest.mark.parametrize(
    ("name", "layers", "top"),
    [
        ("numgeo_triaxial_axisym_quad8.inp", ["Sample"], "Top_plate"),
        ("pylith_terzaghi_quad.msh", ["material-id:1"], "boundary_ypos"),
        ("scatter_column_2D_tri6.msh", ["solid"], "top"),
        ("scatter_embankment_rose2D.msh", ["embankment", "soil1", 3], "top"),
    ],
)
def test_other_peoples_meshes_run_as_they_are(name, layers, top):
    path = shared_file(f"meshes/{name}")
    nodes = read_mesh(path, 1.0, True).nodes
    side = nodes[nodes[:, 0] > 0.9999 * nodes[:, 0].max()]
    height, probe = np.ptp(side[:, 1]), {"name": "edge", "at": side[side[:, 1].argmax()]}
    times = 1e7 * height**2 * np.array([0.5, 5])
    stage = {"loads": {"fill": 100}, "ramp": 0, "duration": times[-1]}
    surface = {"load": [{"name": "fill", "on": top}], "drain": [{"on": top}], "stage": [stage]}
    file = consolidation(path, layers, **surface, output={"times": times, "fields": False})
    history = clayfem.run(file | {"probe": [probe]}).history
    settlements = history["edge.settlement_m"][np.searchsorted(history["time_s"], times)]
    # The ground is level there. Terzaghi's degree of consolidation at Tv = 0.5 is 0.764.
    assert settlements / (0.1 * height) == pytest.approx([0.764, 1], abs=0.01)


@pytest.mark.parametrize("name", ["quad4-named-41.msh", "quad8-named-22-binary.msh"])
@pytest.mark.parametrize(("encoding", "word"), [("cp932", "粘土層の表"), ("cp1252", "Lößlehm")])
def test_names_in_old_encodings(read, name, encoding, word):
    raw = (MESHES / name).read_bytes().replace(b"upper clay", word.encode(encoding))
    assert area(read(raw, ".msh"), word) == pytest.approx(0.1)


@pytest.mark.parametrize("name", ["tri3-named-22.msh", "mixed2-named-abaqus.inp"])
@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_a_mesh_saved_by_an_editor(read, name, encoding, end):
    text = (MESHES / name).read_text(encoding="utf-8").replace("\n", end)
    assert area(read(text.encode(encoding), name[-4:].upper()), "lower") == pytest.approx(0.1)


def test_a_name_that_is_a_number_is_not_joined_to_the_group_of_that_number(read):
    mesh = read((MESHES / "tri3-named-22.msh").read_bytes().replace(b"upper clay", b"2"), ".msh")
    assert mesh.regions["2"].tolist() == mesh.regions["1"].tolist()


def test_a_deck_as_abaqus_cae_writes_it(read):
    mesh = read(
        "*Heading\n** Job name: a, *b\n*Part, name=Soil\n"
        f"{NODES}11,.5,0\n12,1,.5\n13,.5,1\n14,0.,5.D-1\n15,1,1.5\n16,.5,2\n17,0,1.5\n"
        "*ELEMENT,\n TYPE=cax8rp\n1, 1, 2, 3, 4,\n** a remark\n11, 12, 13, 14\n"
        "2, 4, 3, 5, 6, 13, 15, 16, 17\n"
        "*Elset, elset=_PickedSet2, internal, generate\n 1, 2, 1\n"
        '*Elset, elset="Soft clay"\n2,\n*Solid Section, elset=_PickedSet2, material=CLAY\n,\n'
        "*End Part\n*Assembly, name=Assembly\n*Instance, name=Soil-1, part=Soil\n0., -2., 0.\n"
        "*End Instance\n*Nset, nset=Base, instance=Soil-1\n1, 2, 11\n"
        "*Elset, elset=Base, instance=Soil-1\n1,\n*Nset, nset=Drain\nSoil-1.5, 6\n"
        "*Nset, nset=Both\nBASE, 12, 3\n*Elset, elset=_Wall_S2, internal\n1, 2\n"
        "*Surface, type=ELEMENT, name=Wall\n_Wall_S2, S2\n*End Assembly\n"
        "*Step\n*Node Output\nU, POR\n*Element Output\nS\n*End Step\n"
    )
    assert {name: area(mesh, name) for name in mesh.regions} == pytest.approx(
        {"Soft clay": 1, "CLAY": 2}
    )
    assert box(mesh, "Base") == [0, -2, 1, -2, 1]
    assert box(mesh, "Drain") == [0, 0, 1, 0, 1]
    assert box(mesh, "Both") == [0, -2, 1, -1, 2]
    assert box(mesh, "Wall") == [1, -2, 1, 0, 2]


def test_a_node_set_round_a_corner_leaves_the_diagonal_out(read):
    deck = f"{NODES}*Element, type=CAX3\n1,1,2,3\n2,1,3,4\n3,4,3,5\n4,4,5,6\n"
    assert box(read(f"{deck}*Nset, nset=L\n1,2,3,5\n"), "L") == [0, 0, 1, 2, 3]


def test_a_group_takes_the_place_of_the_geometrys_boundary_in_any_case(read):
    assert box(read(f"{DECK}*Nset, nset=SIDE\n2,3\n"), "side") == [1, 0, 1, 1, 1]


def test_a_curved_side_stays_curved(read):
    nodes = "*Node\n1,0,0\n2,1,0\n3,0,1\n4,.5,-.3\n5,.5,.5\n6,0,.5\n"
    # A parabola adds two thirds of its chord times its rise.
    assert area(read(f"{nodes}*Element,type=CPE6\n1,1,3,2,6,5,4")) == pytest.approx(0.5 + 0.2)


@pytest.mark.parametrize(
    "deck",
    [
        pytest.param(DECK.replace("2,4,3,5,6", "2,4,6,5,3"), id="clockwise"),
        pytest.param(f"{DECK}3,5,3,4,6\n", id="repeated"),
        pytest.param(DECK.replace("2,4,3,5,6", "2,4,3,5,5\n3,4,4,5,6\n4,6,4,5,6"), id="collapsed"),
        pytest.param(f"{DECK}*Node\n99,-50,7,3\n", id="unused node"),
        pytest.param(DECK.replace("\n4,0,1", "\n4,-1e-9,1"), id="round-off"),
        pytest.param(DECK.replace("6", "9000000000"), id="sparse numbers"),
    ],
)
def test_what_can_be_mended_is(read, deck):
    mesh = read(deck)
    assert area(mesh) == pytest.approx(2)
    assert mesh.corner_count == 6
    assert mesh.nodes[:, 0].min() == 0
    assert box(mesh, "inner") == [0, 0, 0, 2, 2]


@pytest.mark.parametrize(
    ("deck", "cause"),
    [
        (DECK.replace("4,3,5,6", "4,3,6,5"), "element 2, near r = 0.5 m, z = 1.5 m, is inverted"),
        (DECK.replace("1,2\n6,0,2", "1,.5\n6,0,.5"), "element 1, near .* overlaps"),
        (DECK.replace("1,2\n6,0,2", "3,1\n6,2,1"), "element 2, near .* flat"),
        (DECK.replace("2,4,3,", "2,4,7,") + "*Node\n7,1,1", "2 parts .* element 2, near"),
        (
            f"{DECK}3,2,7,8,5\n4,6,5,8,9\n*Node\n7,2,0\n8,2,2.5\n9,0,3",
            "touches its neighbour at r = 1 m",
        ),
        (
            f"{DECK}3,2,7,8,3\n4,3,8,9,10\n*Node\n7,2,0\n8,2,1\n9,2,2\n10,1,2",
            "at r = 1 m, z = 1.5 m, but is not joined",
        ),
        (DECK.replace("\n4,0,1", "\n4,-.01,1"), "node 4 is at r = -0.01 m, z = 1 m, beyond"),
        (DECK.replace("\n4,0,1", "\n4,0,1,.2"), "node 4 is out of the plane"),
        (DECK.replace("\n4,0,1", "\n4,nan,1"), "node 4 has a coordinate"),
        (DECK.replace("\n4,0,1", "\n4,0,1,5,2"), "line 5 cannot be read"),
        (DECK.replace("4,3,5,6", "4,3,5,7"), "element 2 names node 7"),
        (DECK.replace("4,3,5,6", "4,3,5"), "line 10 cannot be read"),
        (f"{DECK}*Node\n3,5,5", "two nodes have the number 3"),
        (f"{DECK}2,1,2,3,4", "two elements have the number 2"),
        (f"{DECK}*Element,type=C3D4\n7,1,2,3,4", "element 7 is a 3D cell"),
        (f"{DECK}*Element,type=CINAX4\n7,1,2,3,4", "element 7 is of the type CINAX4"),
        (f"{DECK}*Include, input=more.inp", r"line 11: \*Include"),
        (f"{DECK}*Instance\n*Instance", "only one instance"),
        (f"{DECK}*Nset,nset=a,generate\n1,999999999999", "limit"),
        (NODES, "no triangles or quadrilaterals"),
    ],
)
def test_a_faulty_deck_is_refused_with_the_element_or_place(read, deck, cause):
    with pytest.raises(ParameterError, match=cause):
        read(deck)


def test_plane_strain_may_reach_beyond_the_axis(read):
    assert area(read(DECK.replace(",0,", ",-1,"), axisymmetric=False)) == pytest.approx(4)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("solid-bare-41.msh", bytes, r"element \d+ is a 3D cell"),
        ("unjoined-bare-41.msh", bytes, "2 parts that are not joined"),
        ("quad4-named-41.msh", lambda raw: raw[:-200], "cut short"),
        ("quad9-named-41-binary.msh", lambda raw: raw[:-200] + raw[-100:], "damaged"),
        ("quad4-named-41.msh", lambda raw: raw.replace(b"4.1 0", b"4 0"), "format 4.1 or 2.2"),
        ("quad4-bare-22.msh", lambda raw: raw.replace(b"$Nodes\n", b"$Nodes\n9999999"), "damaged"),
        (
            "quad4-bare-22.msh",
            lambda raw: raw.replace(b"$Elements\n", b"$Elements\n99999"),
            "limit",
        ),
        ("quad4-bare-22.msh", lambda raw: b"no mesh", "not a Gmsh mesh"),
        ("mixed1-numbered-legacy.vtk", lambda raw: raw[:300], "cannot be read as a .vtk mesh"),
    ],
)
def test_a_faulty_file_is_refused(read, name, change, cause):
    with pytest.raises(ParameterError, match=cause):
        read(change((MESHES / name).read_bytes()), name[-4:])


def test_the_mesh_is_scaled_by_its_unit_and_kept_with_the_results(tmp_path):
    file = consolidation(MESHES / "quad4-bare-22.msh", ["clay"])
    clayfem.run(file, tmp_path, overrides={"mesh.unit": "cm", "output.report": False})
    history = clayfem.run(tmp_path / "input-as-run.toml").history
    assert history["fill.settlement_m"][-1] == pytest.approx(0.001, rel=1e-3)
