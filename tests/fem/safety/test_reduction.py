"""Factors of safety against closed forms. The published slopes are verification cases."""

import math

import pytest

import clayfem
from robustness.collapse_loads import stored
from robustness.families import member
from verification.slopes import SLOPES, clay_under_a_strip, footing, slope, soil, tandjiria

PRANDTL = 2 + math.pi
SURFACE = [[0, 20], [20, 20], [40, 10], [60, 10]]  # Taylor's chart gives 1.47 for su = 50 kPa


def summary_of(tables, coarseness=2, **overrides):
    overrides |= {"output.fields": False, "mesh.coarseness": coarseness}
    try:
        return clayfem.run(tables, overrides=overrides).summary
    except clayfem.AnalysisStoppedError as error:
        return error.results.summary


def factor(tables, coarseness=2, **overrides):
    return summary_of(tables, coarseness, **overrides)["safety"][-1]["factor"]


def warned(summary, words):
    return any(text.startswith("safety") and words in text for text in summary["warnings"])


def test_a_slope_that_cannot_stand_gets_its_factor():
    summary = summary_of(slope(SURFACE, 0, soil(25, 0, 20)), 1)
    (check,) = summary["safety"]
    assert (summary["status"], check["stage"]) == ("stopped", "initial")
    assert check["factor"] == pytest.approx(1.47 / 2, rel=0.02)
    assert warned(summary, "does not stand")


def test_a_load_that_cannot_be_carried_gets_its_factor():
    summary = summary_of(footing("plane-strain", pressure=150))
    assert summary["stop"]["kind"] == "collapse"
    assert summary["safety"][-1]["moment"] == "whole load"
    assert summary["safety"][-1]["factor"] == pytest.approx(PRANDTL * 20 / 150, rel=0.02)


def test_a_large_factor_is_found_as_well_as_a_small_one():
    assert factor(footing("plane-strain", pressure=4)) == pytest.approx(PRANDTL * 5, rel=0.02)


def test_a_slope_under_water_is_driven_by_its_buoyant_weight():
    found = factor(slope(SURFACE, 0, soil(50, 0, 20)) | {"water": {"table": 25}}, 1)
    assert found == pytest.approx(1.47 * 20 / (20 - 9.81), rel=0.02)


def test_a_mirror_image_is_as_safe():
    mirrored = [[-r, z] for r, z in reversed(SURFACE)]
    assert factor(slope(mirrored, 0, soil(50, 0, 20)), 1) == pytest.approx(1.47, rel=0.02)


def test_an_upright_cut_fails_at_its_stability_number():
    """Bounds of plasticity theory put gamma H / su at 3.78."""
    cut = footing("plane-strain") | {"load": [], "water": {"table": -10}}
    cut |= {"zone": [{"name": "cut", "r": [0, 3], "z": [-2, 0]}], "mesh": {"radius": 8}}
    cut["stage"] = [{"drained": True, "remove": "cut", "safety": True}]
    assert warned(summary_of(cut, 1), "too high")
    fine = summary_of(cut, 1, **{"mesh.refine": 2})
    assert fine["safety"][0]["factor"] == pytest.approx(3.78 * 20 / (18 * 2), rel=0.03)
    assert not warned(fine, "")


def test_davis_takes_the_sine_of_the_reduced_angle():
    """With no dilation, F^2 then falls by tan^2(phi')."""
    tables = SLOPES["Griffiths and Lane 2"].tables
    expected = math.sqrt(1.366**2 - math.tan(math.radians(20)) ** 2)
    assert factor(tables, 1, **{"solver.safety_flow": "davis"}) == pytest.approx(
        expected, rel=0.015
    )


def test_a_slope_of_sand_alone_slides_as_a_skin():
    (check,) = summary_of(slope(SURFACE, 0, soil(0, 35, 20)))["safety"]
    assert check["finding"] == "skin slide"
    assert check["factor"] == pytest.approx(2 * math.tan(math.radians(35)))


def test_a_skin_slide_does_not_hide_the_deep_mechanism():
    (check,) = summary_of(tandjiria(sheet=44), 1.5)["safety"]
    assert check["skin_factor"] == pytest.approx(math.tan(math.radians(37)) / 0.6)
    assert check["factor"] == pytest.approx(1.35, rel=0.04)
    assert (check["layer"], check["skin_layer"]) == ("soil", "fill")


def test_a_sheet_that_cannot_grip_adds_nothing():
    slippery = {"geotextile.sheet.interface": {"friction_angle": 0.001}}
    # It is anchored on the line of symmetry, and pulls out of the sliding mass.
    assert factor(tandjiria(sheet=44), 1.5, **slippery) == pytest.approx(1.21, rel=0.04)


def test_the_edge_of_a_load_on_sand_does_not_hide_the_clay_under_it():
    tables = footing("plane-strain", pressure=40) | {"mesh": {"radius": 20}}
    tables["material"]["sand"] = soil(0, 35, 18)
    tables["layer"].insert(0, {"name": "blanket", "material": "sand", "thickness": 0.3})
    tables["layer"][1]["thickness"], tables["load"][0]["r"] = 10, [0, 5]
    (check,) = summary_of(tables | {"water": {"table": -20}}, 1)["safety"]
    assert check["layer"] == "clay"
    assert check["factor"] == pytest.approx(PRANDTL * 20 / 40, rel=0.06)


def test_confined_ground_cannot_fail():
    tables = footing("axisymmetric") | {"load": [{"name": "load", "on": "top"}]}
    summary = summary_of(tables)
    assert (summary["safety"][0]["factor"], summary["safety"][0]["finding"]) == (None, "no failure")
    assert not warned(summary, "")


def test_elastic_ground_is_named_where_it_stands_in_the_way():
    tables = tandjiria()
    tables["material"]["sand"] = {"model": "elastic", "young": 2e4, "poisson": 0.3}
    tables["material"]["sand"] |= {"unit_weight": 17, "free_draining": True}
    assert warned(summary_of(tables, 3), '"fill" is elastic')


def test_a_model_that_cramps_the_mechanism_says_so():
    tables = footing("plane-strain", "rigid") | {"mesh": {"radius": 1.8}}
    assert warned(summary_of(tables), "reaches a side")
    assert not warned(summary_of(footing("plane-strain", "rigid"), 1), "")


@pytest.mark.parametrize(("thickness", "like"), [(0.5, "rigid"), (0.001, "flexible")])
def test_a_raft_is_rigid_or_limp(thickness, like):
    """On clay whose strength rises with depth, the two differ."""
    rising = {"material.clay.cohesion_gradient": 20}
    raft = {"kind": "raft", "thickness": thickness, "young": 3e7, "poisson": 0.2}
    raft = {f"load.load.{key}": value for key, value in raft.items()}
    plain = {one: factor(footing("plane-strain", one), **rising) for one in ("rigid", "flexible")}
    assert plain["rigid"] > 1.1 * plain["flexible"]
    found = factor(footing("plane-strain"), **rising, **raft)
    assert found == pytest.approx(plain[like], rel=0.03)


def test_clay_has_its_strength_in_simple_shear_though_it_rests_beyond_it():
    """At rest, half the difference of the stresses is 14 kPa, and su is 10."""
    keys = {"model": "sekiguchi-ohta"}
    tables = clay_under_a_strip(keys, 30, su=10.0)
    assert factor(tables, 1) == pytest.approx(PRANDTL * 10 / 30, rel=0.03)


def test_large_strain_agrees_with_small_where_little_moves():
    tables = footing("axisymmetric", "rigid")
    assert factor(tables | {"strain": "large"}) == pytest.approx(factor(tables), rel=0.01)


def test_a_sunken_fill_is_safer_on_the_moved_mesh():
    tables = tandjiria()
    tables["material"]["soil"] |= {"young": 600, "cohesion": 30}
    assert factor(tables | {"strain": "large"}, 2.5) > 1.03 * factor(tables, 2.5)


def test_a_law_with_no_drained_strength_is_refused():
    class Unknown(clayfem.OwnLaw):
        name = "unknown-strength"

        def respond(self, stress, state, strain, duration):
            return (
                stress + 1e3 * strain,
                [[1e3 * (i == j) for j in range(4)] for i in range(4)],
                state,
            )

    tables = footing("plane-strain")
    tables["material"]["clay"] = {"model": Unknown.name, "unit_weight": 18, "free_draining": True}
    try:
        with pytest.raises(
            clayfem.InputError, match=r"stage\.loaded\.safety: .* no drained strength"
        ):
            clayfem.run(tables)
    finally:
        del clayfem.models.LAWS[Unknown.name]


def test_soil_that_has_only_begun_to_yield_does_not_end_the_search():
    """This site carries 78 % of its measured collapse load, so it is safe at every stage."""
    site = member("base", 12)
    tables = site.problem(site.share * stored()["base", 3, 12].pressure_kPa)
    checks = clayfem.safety(tables, overrides={"mesh.coarseness": 3}).summary["safety"]
    assert {check["finding"] for check in checks} == {"mechanism"}
    assert min(check["factor"] for check in checks) == pytest.approx(1 / site.share, rel=0.15)
