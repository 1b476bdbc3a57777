"""The ground as it is: water table, free-draining layers, profiles, zones and slopes."""

import meshio
import numpy as np
import pytest
from scipy.integrate import quad

import clayfem
from clayfem.runs.cases import prepare_case
from sites import (
    CLAY,
    CV,
    DAY,
    ELASTIC,
    MODULUS,
    SAND,
    history,
    last_state,
    refusal,
    site,
    terzaghi_degree,
)

DRAINED = {"drained": True, "loads": {"wide": 50}}


@pytest.mark.parametrize(
    ("table", "effective", "pore"),
    [(-1.5, 1.5 * 16 + 2.5 * 8, 2.5 * 9.81), (3.0, 4 * 8, 7 * 9.81), (-9.0, 4 * 16, 0.0)],
)
def test_stresses_at_rest_follow_the_water_table(table, effective, pore):
    soil = ELASTIC | {"moist_unit_weight": 16}
    rows = history(site(soil, {"duration": DAY}, water={"table": table}))
    assert rows["base.sigma_v_eff_kPa"] == pytest.approx(effective)
    assert rows["base.p_total_kPa"] - rows["base.p_eff_kPa"] == pytest.approx(pore, abs=1e-9)
    assert not rows["top.settlement_m"].any()


@pytest.mark.parametrize("table", [0.3, 1.0, 2.9])
@pytest.mark.parametrize("geometry", ["axisymmetric", "plane-strain"])
def test_a_water_level_inside_a_lift_gets_its_exact_weight(table, geometry):
    lift = {"name": "bank", "material": "sand", "thickness": 3.0, "radius": 10, "slope": 2}
    tables = {"fill": [lift], "water": {"table": table}, "geometry": geometry}
    problem = site(
        ELASTIC, {"drained": True, "place": "bank"}, radius=12.0, divisions=[6, 2], **tables
    )
    problem["material"]["sand"] = SAND | {"moist_unit_weight": 18}
    discretization, state = last_state(problem)

    def area(z):  # per radian in axisymmetry
        return (10 - 2 * z) ** 2 / 2 if geometry == "axisymmetric" else 10 - 2 * z

    weight = (20 - 9.81) * quad(area, 0, table)[0] + 18 * quad(area, table, 3)[0]
    reactions = state.residual @ (discretization.supported & discretization.dofs.is_vertical)
    assert reactions == pytest.approx(weight, rel=1e-4)


@pytest.mark.parametrize("table", [-0.3, -0.55, -0.9])
def test_a_water_level_inside_dug_ground_of_a_mesh_file_gets_its_exact_weight(tmp_path, table):
    tables = slope_file(tmp_path, 0.0) | {"zone": [{"name": "cut", "z": [-1.6, 0]}], "load": []}
    soil, stage = ELASTIC | {"moist_unit_weight": 16}, {"drained": True, "remove": "cut"}
    probe = [{"name": "floor", "at": [5, -1.6]}]
    rows = history(site(soil, stage, water={"table": table}, probe=probe, **tables))
    dug = -16 * table + 8 * (1.6 + table)
    assert rows["floor.settlement_m"][-1] == pytest.approx(-dug * 2.4 / MODULUS, rel=1e-6)


def test_a_free_draining_layer_settles_at_once_and_drains_the_clay():
    time = 0.2 * 4**2 / CV
    layers = [
        {"name": "sand", "material": "sand", "thickness": 1.0},
        {"name": "clay", "material": "clay", "thickness": 4.0},
    ]
    stage = {"duration": time, "ramp": 0, "loads": {"wide": 50}}
    rows = history(site(ELASTIC, stage, layer=layers, drain=[]))
    sand = 50 * 1.3 * 0.4 / (2e4 * 0.7)
    clay = 50 * 4 / MODULUS
    assert rows["top.settlement_m"][-1] == pytest.approx(
        sand + clay * terzaghi_degree(0.2), rel=5e-3
    )
    assert not rows["top.excess_pore_pressure_kPa"].any()


def test_a_free_draining_blanket_passes_a_vacuum_on():
    layers = [
        {"name": "sand", "material": "sand", "thickness": 1.0},
        {"name": "clay", "material": "clay", "thickness": 4.0},
    ]
    rows = history(site(ELASTIC, {"drained": True, "drains": {"blanket": -60}}, layer=layers))
    assert rows["base.excess_pore_pressure_kPa"][-1] == pytest.approx(-60)
    assert rows["top.settlement_m"][-1] == pytest.approx(
        60 * (4 / MODULUS + 1.3 * 0.4 / (2e4 * 0.7))
    )


@pytest.mark.parametrize(
    ("keys", "past"),
    [
        ({"ocr": [2.0, 1.2]}, lambda depth, now: now * (2 - 0.2 * depth)),
        ({"pop": [[0, 30], [-2, 5]]}, lambda depth, now: now + max(30 - 12.5 * depth, 5)),
    ],
)
def test_profiles_give_the_settlement_of_the_e_log_p_lines(keys, past):
    # With this Poisson's ratio, elastic loading keeps to the K0 line as well.
    soil = CLAY | {"poisson": 0.55 / 1.55}
    problem = site(soil, DRAINED, initial={"surcharge": 20})
    problem["layer"][0] |= keys | {"e0": [2.0, 1.0]}

    def strain(depth):
        now = 20 + 7 * depth
        lines = 0.04 * np.log(past(depth, now) / now) + 0.2 * np.log((now + 50) / past(depth, now))
        return lines / (3 - depth / 4)

    assert history(problem)["top.settlement_m"][-1] == pytest.approx(
        quad(strain, 0, 4)[0], rel=1e-3
    )


def test_a_zone_overrides_the_material_and_a_later_zone_an_earlier_one():
    zones = [
        {"name": "stiff", "z": [-3, -1], "material": "stiff"},
        {"name": "core", "z": [-2.5, -2], "material": "clay"},
    ]
    problem = site(ELASTIC, DRAINED, zone=zones)
    problem["material"]["stiff"] = ELASTIC | {"young": 8000}
    assert history(problem)["top.settlement_m"][-1] == pytest.approx(50 * (2.5 + 1.5 / 4) / MODULUS)


def slope_file(folder, rise):
    r, share = np.meshgrid(np.linspace(0, 12, 13), np.linspace(0, 1, 6))
    z = -4 + share * (4 + rise * np.clip((8 - r) / 4, 0, 1))
    grid = np.arange(r.size).reshape(r.shape)
    cells = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=-1)
    points = np.column_stack([r.ravel(), z.ravel(), np.zeros(r.size)])
    meshio.write(folder / "slope.vtu", meshio.Mesh(points, [("quad", cells.reshape(-1, 4))]))
    return {
        "geometry": "plane-strain",
        "mesh": {"file": str(folder / "slope.vtu")},
        "layer": [{"name": "clay", "material": "clay", "ocr": 1.5}],
    }


@pytest.mark.parametrize("soil", [ELASTIC, CLAY | {"attraction": 5}])
def test_a_slope_starts_in_equilibrium_and_does_not_move(tmp_path, soil):
    discretization, state = last_state(
        site(soil, {"duration": 100 * DAY}, **slope_file(tmp_path, 1.5))
    )
    assert not state.values.any()
    # Virtual work of a field that vanishes on the supports: stresses against buoyant weight.
    r, z = discretization.geometry.positions.transpose(2, 0, 1)
    volumes, (_, vertical, _, shear) = (
        discretization.geometry.volumes,
        state.stress.transpose(2, 0, 1),
    )
    internal = (volumes * (vertical * r + shear * (z + 4))).sum()  # for u_z = r (z + 4)
    weight = (soil["unit_weight"] - 9.81) * (volumes * r * (z + 4)).sum()
    assert internal == pytest.approx(weight, rel=1e-4)
    assert abs((volumes * shear * (z + 4)).sum()) > 2e-3 * weight


def test_a_slope_that_cannot_stand_is_refused(tmp_path):
    weak = ELASTIC | {"model": "mohr-coulomb", "cohesion": 0.2, "friction_angle": 15}
    message = refusal(site(weak, {"duration": DAY}, **slope_file(tmp_path, 4.0)))
    assert "cannot carry its own weight" in message


def test_level_ground_keeps_its_k0():
    problem = site(CLAY, DRAINED, initial={"surcharge": 20})
    stress = prepare_case(problem).discretization.initial.stress
    assert stress[..., 0] == pytest.approx(0.55 * stress[..., 1])


def test_void_ratio_in_the_fields_follows_its_profile():
    problem = site(CLAY, {"duration": DAY}, initial={"surcharge": 20}, output={"report": False})
    problem["layer"][0]["e0"] = [2.0, 1.0]
    grid = clayfem.run(problem).field(0)
    assert grid["void_ratio"] == pytest.approx(2 + grid.cell_centers().points[:, 1] / 4)
