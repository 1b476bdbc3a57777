"""Analyses of sections: depth, filled holes, bad drawings, and the other commands."""

import numpy as np
import pytest

import clayfem
from clayfem.fem.equations.drain_field import covers
from clayfem.postprocess.quantities.ground import lines_of_interest
from clayfem.runs.cases import prepare_case
from meshing.random_sections import mirrored
from sites import ELASTIC, MODULUS, SAND, end_of, refusal

SURFACE = [[-20, 2], [20, -2]]
BANK = {"name": "bank", "material": "sand", "top": [[-8, 0.8], [-6, 3], [-2, 3], [0, 1], [9, -0.9]]}


def hillside(**tables):
    """A layer from 6 m thick on the left to 10 m on the right."""
    return {
        "geometry": "plane-strain",
        "mesh": {"r": [-20, 20], "surface": SURFACE, "coarseness": 4},
        "layer": [{"name": "clay", "material": "clay", "bottom": [[-20, -4], [20, -12]]}],
        "material": {"clay": ELASTIC, "sand": SAND},
        "drain": [{"on": "top"}],
        "stage": [{"drained": True}],
        "output": {"fields": False, "report": False},
    } | tables


def test_depth_counts_from_the_top_above_each_point():
    drains = {"name": "d", "spacing": 2, "pattern": "square", "diameter": 0.05, "depth": 7}
    case = prepare_case(
        hillside(drain_field=[drains]),
        {"material.clay.young_gradient": 100, "layer.clay.pop": [10, 30], "layer.clay.e0": [2, 1]},
    )
    points = case.discretization.geometry.positions.reshape(-1, 2)
    r, z = points.T
    depth, thickness = -0.1 * r - z, 8 + 0.1 * r
    young, e0 = case.discretization.initial.law_states[0].T
    assert young == pytest.approx(2000 + 100 * depth)
    assert e0 == pytest.approx(2 - depth / thickness)
    assert case.problem.layers[0].past_stress(0 * z, r, z) == pytest.approx(
        10 + 20 * depth / thickness
    )
    assert np.array_equal(covers(case.problem.drain_fields[0], points), depth < 7)


def test_a_long_slope_starts_with_the_shear_stress_of_an_infinite_one():
    """On a plane parallel to the surface, the traction is the weight of the column above."""
    mesh = {"r": [-100, 100], "surface": [[-100, 20], [100, -20]], "divisions": [40, 3]}
    layer = [{"name": "clay", "material": "clay", "thickness": 4}]
    case = prepare_case(hillside(mesh=mesh, layer=layer, water={"table": -50}))
    r, z = case.discretization.geometry.positions.reshape(-1, 2).T
    radial, vertical, _, shear = case.discretization.initial.stress.reshape(-1, 4)[abs(r) < 10].T
    weight = 17.81 * (-0.2 * r - z)[abs(r) < 10]
    assert vertical + 0.2 * shear == pytest.approx(weight, abs=0.02 * weight.max())
    assert shear + 0.2 * radial == pytest.approx(0 * weight, abs=0.02 * weight.max())


@pytest.mark.parametrize("at_once", [False, True])
@pytest.mark.parametrize("refine", [0, 1])
def test_fill_in_a_dug_hole_loads_the_floor_by_its_extra_weight(at_once, refine):
    dig, fill = {"name": "dig", "remove": "hole"}, {"name": "fill", "place": "new"}
    stages = [dig | fill] if at_once else [dig, fill]
    stages.append({"name": "load", "loads": {"road": 10}})
    rows = clayfem.run(
        hillside(
            mesh={"r": [-1, 1], "surface": 5, "coarseness": 5, "refine": refine},
            layer=[{"name": "clay", "material": "clay", "bottom": -1}],
            water={"table": -5},
            zone=[{"name": "hole", "z": [3, 5]}],
            fill=[{"name": "new", "material": "sand", "top": 5.5}],
            load=[{"name": "road", "on": "new"}],
            stage=[stage | {"drained": True} for stage in stages],
            probe=[{"name": "floor", "at": [0, 3]}, {"name": "inside", "at": [0.3, 4]}],
        )
    ).history
    extra = 2.5 * 20 - 2 * 17.81
    assert end_of("fill", rows, "floor.settlement_m") == pytest.approx(4 * extra / MODULUS)
    assert end_of("load", rows, "floor.settlement_m") == pytest.approx(4 * (extra + 10) / MODULUS)
    inside = rows["inside.sigma_v_eff_kPa"]
    assert inside[[0, -1]] == pytest.approx([17.81, 1.5 * 20 + 10])
    assert np.isnan(inside).any() != at_once


def test_the_lines_of_interest_are_under_the_crest_and_the_nearer_toe():
    file = hillside(fill=[BANK], stage=[{"place": "bank", "drained": True}])
    centre, edge = lines_of_interest(prepare_case(file).problem)
    assert -6 < centre < -2
    assert edge == -8
    assert lines_of_interest(prepare_case(mirrored(file)).problem) == pytest.approx((-centre, 8))


def test_a_probe_typed_to_a_centimetre_lies_on_the_surface():
    file = hillside(fill=[BANK], stage=[{"place": "bank", "drained": True}])
    problem = prepare_case(file | {"probe": [{"name": "plate", "at": [-3.26, 0.33]}]}).problem
    assert not problem.is_fill[problem.probes[0].elements].any()


LOWER = {"name": "lower", "material": "sand", "top": [[-8, 0.8], [-6, 2], [-2, 2], [0, 0]]}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"layer": [{"name": "clay", "material": "clay", "bottom": -1}]},
            ["layer.clay.bottom", "crosses mesh.surface at r = 10 m, z = -1 m"],
        ),
        (
            {"layer": [{"name": "clay", "material": "clay", "bottom": 8}]},
            ["layer.clay.bottom", "throughout"],
        ),
        (
            {"layer": [{"name": "clay", "material": "clay", "bottom": -9, "thickness": 3}]},
            ["layer.clay.bottom", "bottom and thickness"],
        ),
        (
            {"mesh": {"r": [0, 9], "surface": [[0, 0], [6, 1], [5, 1], [9, 0]]}},
            ["mesh.surface", "turns back from r = 6 m to 5 m"],
        ),
        ({"mesh": {"r": [0, 9], "radius": 9}}, ["mesh.r", "r and radius"]),
        ({"geometry": "axisymmetric"}, ["mesh.r", "r = -20 m"]),
        (
            {"zone": [{"name": "lens", "polygon": [[0, -2], [2, -4], [2, -2], [0, -4]]}]},
            ["zone.lens.polygon", "itself at r = 1 m, z = -3 m"],
        ),
        (
            {"zone": [{"name": "lens", "polygon": [[0, -2], [2, -4], [2, -2]], "z": [-3, 0]}]},
            ["zone.lens.polygon", "polygon and z"],
        ),
        (
            {"zone": [{"name": "lens", "polygon": [[0, 2], [2, 4], [2, 2]]}]},
            ["zone.lens", "holds no element"],
        ),
        ({"fill": [BANK | {"thickness": 1}]}, ["fill.bank.top", "top and thickness"]),
        (
            {"fill": [BANK | {"top": [[10, -1], [15, 2], [25, 2]]}]},
            ["fill.bank.top", "r = 25 m it would stand on nothing"],
        ),
        ({"fill": [BANK | {"top": -3}]}, ["fill.bank.top", "nothing to fill", '"clay"']),
        (
            {
                "fill": [LOWER, BANK],
                "stage": [{"place": x, "duration": 1} for x in ("bank", "lower")],
            },
            ["fill.lower.top", "r = -8 to 0 m", '"bank"'],
        ),
        (
            {"fill": [BANK, {"name": "cap", "material": "sand", "thickness": 1, "radius": 5}]},
            ["fill.cap.radius", "stand on nothing", "from -6 to -2 m"],
        ),
        ({"probe": [{"name": "p", "at": [10, 0]}]}, ["probe.p.at", "z from -10 to -1 m"]),
    ],
)
def test_a_bad_drawing_is_refused_by_its_key_and_place(tables, words):
    message = refusal(hillside(**tables))
    assert [word for word in words if word not in message] == []


def test_a_run_with_a_filled_hole_resumes_and_is_reported(tmp_path):
    pit = {"name": "pit", "polygon": [[-9, 2], [-6, -1], [-2, -1], [1, 2]]}
    stages = [{"remove": "pit", "duration": "1 day"}, {"place": "bank", "duration": "9 days"}]
    file = hillside(zone=[pit], fill=[BANK], stage=stages, water={"table": -3}, output={})
    whole = clayfem.run(file, tmp_path / "whole")
    assert (tmp_path / "whole" / "report.html").exists()
    line = whole.sample((-4, 3), (-4, -2), points=6)
    assert line["layer"][[1, 3]].tolist() == [3, 3]
    assert line["layer"][-1] == 1

    quiet = file | {"output": {"report": False}}
    clayfem.run(quiet | {"stage": stages[:1]}, tmp_path / "parts")
    resumed = clayfem.run(quiet, tmp_path / "parts", resume=True)
    for key in ("settlement_m", "peak_excess_pore_pressure_kPa"):
        assert resumed.summary["answers"][key] == pytest.approx(whole.summary["answers"][key])

    clayfem.run(quiet | {"stage": [{"duration": 1}]}, tmp_path / "undug")
    with pytest.raises(clayfem.InputError, match=r"fill\.bank: .* another space"):
        clayfem.run(quiet | {"stage": [{"duration": 1}, *stages]}, tmp_path / "undug", resume=True)
