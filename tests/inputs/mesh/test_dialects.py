"""The less usual ways in which Abaqus and Gmsh say a thing: each is read rightly or refused."""

import pytest

import clayfem
from clayfem.core.parameters import ParameterError
from clayfem.inputs.mesh.reader import read_mesh
from sections import area, box
from support import MESHES, example, shared_file

# Three unit squares, each on the one before.
NODES = "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,1,2\n6,0,2\n7,1,3\n8,0,3\n"
DECK = f"{NODES}*Element, type=CPE4\n1,1,2,3,4\n2,4,3,5,6\n3,6,5,7,8\n"


def read(text, ending=".inp"):
    return read_mesh(MESHES / f"typed{ending}", 1.0, True, text.encode())


@pytest.mark.parametrize(
    ("folder", "millimetres"),
    [
        ("2-gen", 44.571),
        ("1-set-names", 22.028),
        ("3a-node-system", 38.883),
        ("3b-surface-rows", 36.311),
        ("3c-omitted-zeros", 32.416),
        ("3e-gmsh-parametric", 22.018),
    ],
)
def test_an_odd_file_settles_as_its_plain_twin(folder, millimetres):
    history = clayfem.run(shared_file(f"faults/formats/{folder}/case.toml")).history
    assert 1000 * history["fill.settlement_m"][-1] == pytest.approx(millimetres, abs=1e-3)


@pytest.mark.parametrize("generate", ["GEN", "g", "Gene rate", "\n generate"])
def test_abbreviations_and_blanks(generate):
    mesh = read(
        DECK.replace("*Node", "*NO DE, ns=all").replace("*Element, type", "*Elem, t")
        + f'*Els, el="a, b", {generate}\n1, 3, 1\n*Nse, n=wall, {generate}\n3, 7, 2\n'
        + "*Solid Sec, els=2, mat=clay\n"
        + "*Surf, n=lid, ty=ELEM\n3, S3\n*Surf, n=base, ty=no\n1\n2\n*Element Output\nS\n"
    )
    assert [area(mesh, name) for name in ("all", "a, b", "clay")] == pytest.approx([3, 3, 1])
    assert box(mesh, "wall") == [1, 1, 1, 3, 2]
    assert box(mesh, "lid") == [0, 3, 1, 3, 1]
    assert box(mesh, "base") == [0, 0, 1, 0, 1]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("*Incl, input=b.inp", r"line 14: \*Include"),
        ("*Node, inp=b.inp", r"line 14: \*Node"),
        ("*Nset, nset=a, in=b", "may be instance or internal or input"),
        ("*Nset, nset=a, gen\n3, 1", "line 15 cannot be read"),
        ("*Node, sys=S\n9, 1, 0, 0", "system=s"),
        ("*Imperfection\n1, 0.1, 0", "Imperfection"),
        ("*Adjust, node set=a, surface=b", "Adjust"),
        ("*Parameter Shape Variation, parameter=a", "is not read"),
        ("*Element, type=CPE4, offset=4", "Element, offset"),
        ("*Instance, library=old", "Instance, library"),
        ("*Instance\n,\n0, 0, 0, 0, 0, 1, 90", "not rotated"),
        ("*Assembly", "cut short"),
        ("*Surface, name=a\n1, S5", "line 15 cannot be read"),
        ("*Surface, name=a\n1, SPOS", "is no edge"),
    ],
)
def test_what_would_change_the_mesh_unseen_is_refused(more, cause):
    with pytest.raises(ParameterError, match=cause):
        read(DECK + more)


@pytest.mark.parametrize(
    "own", ["*Nset, nset=A, instance=I\n2, 3", "*Surface, name=A\nI.1, S2", "*Nset, nset=A\n2\n3"]
)
@pytest.mark.parametrize(
    "parts", ["*Nset, nset=A\n7, 8", "*Surface, name=A\n3, S3", "*Surface, name=A, type=node\n7\n8"]
)
def test_a_bare_name_is_the_assemblys(parts, own):
    mesh = read(
        f"*Part\n{DECK}{parts}\n*Elset, elset=E\n1, 2\n*End Part\n*Assembly\n*Instance, name=I\n"
        f"*End Instance\n{own}\n*Elset, elset=E, instance=I\n3\n*Elset, elset=F, instance=I\nE\n"
        "*Elset, elset=G\nI.E\n*Elset, elset=H\nE\n*End Assembly"
    )
    assert box(mesh, "A") == [1, 0, 1, 1, 1]
    assert box(mesh, "I.A") == [0, 3, 1, 3, 1]
    assert [area(mesh, name) for name in ("E", "I.E", *"FGH")] == pytest.approx([1, 2, 2, 2, 1])


def test_a_surface_is_not_joined_to_the_node_set_of_its_name():
    mesh = read(f"{DECK}*Nset, nset=A\n7, 8\n*Surface, name=A, type=node\n1\n2")
    assert box(mesh, "A") == [0, 0, 1, 0, 1]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("3,", [0, 2, 1, 3, 3]),
        ("1, S1\n2", [0, 0, 1, 2, 3]),
        ("2, E2", [1, 1, 1, 2, 1]),
        ("9, SPOS", [0, 1, 1, 1, 1]),
    ],
)
def test_every_row_of_a_surface_counts(rows, expected):
    assert (
        box(read(f"{DECK}*Element, type=R2D2\n9, 3, 4\n*Surface, name=a\n{rows}"), "a") == expected
    )


def test_zeros_may_be_left_out():
    deck = DECK.replace("1,0,0\n2,1,0", "1,\n2,1").replace("4,0,1", "4,,1")
    assert box(read(f"{deck}*Instance\n, -1.D0"), "bottom") == [0, -1, 1, -1, 1]


def test_groups_lost_to_gmshs_save_all():
    with pytest.raises(ParameterError, match="SaveAll"):
        read_mesh(MESHES / "quad4-lost-22-all.msh", 1.0, True)


@pytest.mark.parametrize(("name", "cause"), [("top", "picks nothing"), ("Side", "holds no side")])
@pytest.mark.parametrize(
    "card",
    [
        "*Nset, nset={}",
        "*Elset, elset={}",
        "*Elset, elset={}\n99",
        "*Surface, name={}",
        "*Surface, name={}, type=node",
        "*Surface, name={}, combine=union\na, b",
        "*Surface, name={}, type=segments\nSTART, 0, 0",
        "gmsh",
    ],
)
def test_an_empty_group_does_not_give_way_to_the_geometrys_boundary(tmp_path, card, name, cause):
    path, text = tmp_path / "a.inp", DECK + card.format(name)
    if card == "gmsh":
        path, text = tmp_path / "a.msh", (MESHES / "quad4-named-41.msh").read_text("utf-8")
        text = text.replace("$EndPhysicalNames", f'1 99 "{name}"\n$EndPhysicalNames')
    path.write_text(text, encoding="utf-8")
    file = example("terzaghi") | {"layer": [{"name": "ground", "material": "clay"}], "probe": []}
    with pytest.raises(clayfem.InputError, match=cause):
        clayfem.run(file | {"mesh": {"file": path}})
