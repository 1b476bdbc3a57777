"""The mesher of sections: what it covers, the shapes of its elements, and where they are small."""

import numpy as np
import pytest

from clayfem.inputs.examples import example_files
from clayfem.runs.cases import prepare_case
from meshing.level_ground import SITES, by_lines
from meshing.measures import (
    differences,
    largest_angles,
    mesh_of,
    mirror_differences,
    outline_errors,
    rest,
)
from meshing.random_sections import SOILS, YIELDING_SOILS, random_section
from sections import area, box
from support import example

TANK = by_lines(SITES["a tank"])
SLOPE = TANK | {"geometry": "plane-strain", "load": [], "stage": [{"duration": 1}], "probe": []}


def coarse(seed):
    file = random_section(seed)
    file["mesh"]["coarseness"] = 3
    return file


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_random_section_is_covered_by_elements_with_no_flat_angle(seed):
    file = random_section(seed)
    mesh = mesh_of(file)
    in_area, in_outline = outline_errors(file, mesh)
    assert in_area < 1e-3  # lines within 6 mm are joined
    assert in_outline < 1e-8
    assert largest_angles(mesh).max() < 143


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_a_random_section_starts_in_equilibrium_and_stays_still(seed):
    movement, imbalance = rest(coarse(seed) | {"material": YIELDING_SOILS})
    assert movement < 1e-9
    assert imbalance < 1e-4


def test_a_section_and_its_mirror_image_agree():
    assert max(mirror_differences(coarse(2))) < 0.01


@pytest.mark.parametrize("name", ["a column", "a bank"])
def test_level_ground_by_lines_is_the_same_as_by_thicknesses(name):
    assert max(differences(SITES[name], by_lines(SITES[name]))) < 0.005


def test_the_mesh_is_fine_at_the_load_and_coarse_far_away():
    mesh = mesh_of(TANK)
    r, z = mesh.nodes[: mesh.corner_count].T
    assert np.diff(np.sort(r[z == 0])).min() < 6 / 30
    assert (r == 40).sum() < (r == 6).sum() / 3
    assert len(mesh.cells) < len(mesh_of(SITES["a tank"]).cells)
    assert np.array_equal(mesh.nodes, mesh_of(TANK).nodes)
    halved = mesh_of(TANK | {"mesh": TANK["mesh"] | {"coarseness": 0.5}})
    assert 3 < len(halved.cells) / len(mesh.cells) < 5


def test_a_thin_seam_costs_a_row():
    def layers(thickness):
        bottoms = {"upper": -3, "seam": -3 - thickness, "lower": -8}
        return [{"name": x, "material": "clay", "bottom": z} for x, z in bottoms.items()]

    thin, thick = (mesh_of(TANK | {"layer": layers(size)}) for size in (0.01, 1))
    assert len(thin.cells) < 1.2 * len(thick.cells)


def test_divisions_give_level_lines_a_uniform_grid():
    file = by_lines(SITES["a column"])
    file["mesh"]["divisions"] = [2, 10]
    mesh = mesh_of(file)
    assert len(mesh.cells) == 20
    assert np.unique(mesh.nodes[: mesh.corner_count, 1]) == pytest.approx(np.linspace(-8, 0, 11))


def test_sides_follow_the_water_table_and_the_ends_of_ranges():
    table = [[-20, -1], [3, -2.5], [20, -1.7]]
    case = prepare_case(
        SLOPE
        | {
            "mesh": {"r": [-20, 20], "surface": [[-20, 2], [20, -1]], "coarseness": 3},
            "water": {"table": table},
            "drain": [{"on": "top", "z": [0.3, 1.1]}, {"on": "side", "z": [-6.3, -2.9]}],
            "load": [{"name": "plate", "on": "top", "r": [-3.3, 1.7], "kind": "rigid"}],
            "stage": [{"duration": 1, "loads": {"plate": 1}}],
        }
    )
    mesh = case.problem.mesh
    r, z = mesh.nodes[mesh.cells].transpose(2, 0, 1)
    above = z - np.interp(r, *np.transpose(table))
    assert np.minimum(above.max(axis=1), -above.min(axis=1)).max() < 1e-9
    assert not [text for text in case.warnings if "inside an element" in text]
    for drain, ends in zip(case.problem.drains, ([0.3, 1.1], [-6.3, -2.9]), strict=True):
        assert np.sort(mesh.nodes[drain.nodes, 1])[[0, -1]] == pytest.approx(ends)


def test_boundaries_are_named_on_a_stepped_section_with_a_berm_and_a_pit():
    mesh = prepare_case(
        SLOPE
        | {
            "mesh": {"r": [-30, 30], "coarseness": 4},
            "layer": [{"name": "clay", "material": "clay", "bottom": [[0, -8], [0, -6], [1, -6]]}],
            "zone": [{"name": "pit", "polygon": [[-28, 1], [-24, -2], [-20, -2], [-16, 1]]}],
            "fill": [
                {
                    "name": "bank",
                    "material": "sand",
                    "top": [[-10, 0], [-6, 3], [0, 3], [2, 1.5], [8, 1.5], [10, 0]],
                },
                {"name": "cap", "material": "sand", "thickness": 0.5, "slope": 2},
            ],
        },
        {"mesh.surface": [[-30, 0], [20, 0], [20, 2], [30, 2]]},
    ).problem.mesh
    assert box(mesh, "top") == [-30, 0, 30, 2, 62]
    assert box(mesh, "bottom") == [-30, -8, 30, -6, 62]
    assert box(mesh, "inner") == [-30, -8, -30, 0, 8]
    assert box(mesh, "side") == [30, -6, 30, 2, 8]
    assert box(mesh, "bank") == [-6, 3, 0, 3, 6]
    assert box(mesh, "bank side") == [-10, 0, 10, 3, 16]
    assert box(mesh, "cap") == [-5, 3.5, -1, 3.5, 4]
    assert box(mesh, "pit") == [-24, -2, -20, -2, 4]
    assert box(mesh, "pit side") == [-80 / 3, -2, -52 / 3, 0, 20 / 3]


def test_a_layer_ends_where_its_bottom_meets_the_line_above_to_a_centimetre():
    layers = [
        {"name": "crust", "material": "clay", "thickness": 1},
        {"name": "wedge", "material": "silt", "bottom": [[0, -3], [10, -0.67]]},
        {"name": "clay", "material": "clay", "bottom": -8},
    ]
    mesh = mesh_of(SLOPE | {"mesh": {"r": [0, 30], "surface": [[0, 0], [30, 1]]}, "layer": layers})
    assert [area(mesh, "crust"), area(mesh, "wedge")] == pytest.approx([30, 10])


def test_a_lift_by_thickness_lies_on_both_sides_of_the_middle():
    fill = [{"name": "bank", "material": "sand", "thickness": 2, "radius": 10, "slope": 1.5}]
    mesh = mesh_of(SLOPE | {"mesh": {"r": [-30, 30]}, "fill": fill, "material": SOILS})
    assert area(mesh, "bank") == pytest.approx(2 * 17)


def test_the_example_is_short_and_draws_no_warning():
    assert example_files("embankment")["embankment.toml"].count(b"\n") < 80
    assert not prepare_case(example("embankment")).warnings


def test_pumping_refines_the_clay_on_the_aquifer_and_no_other():
    def counts(stage):
        soils = SOILS | {"peat": SOILS["clay"] | {"permeability": 1e-11}}
        layers = zip(("peat", "clay", "sand"), (-3, -8, -10), strict=True)
        site = by_lines(SITES["a column"]) | {"material": soils, "stage": [stage], "drain": []}
        site["layer"] = [{"name": name, "material": name, "bottom": z} for name, z in layers]
        return {name: len(own) for name, own in mesh_of(site).regions.items()}

    still, pumped = counts({"duration": 1}), counts({"duration": 1, "heads": {"sand": -2}})
    assert pumped["clay"] > 2 * still["clay"]
    assert pumped["peat"] == still["peat"]
