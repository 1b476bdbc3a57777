"""The hand figure, against closed forms and independent sums. Every value is assumed."""

import tomllib

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import clayfem
from clayfem.models import LAWS
from clayfem.postprocess.hand_check.comparison import before_run
from clayfem.postprocess.hand_check.tables import hand_summary
from clayfem.runs.cases import prepare_case
from sections import block
from sites import CLAY, DAY, ELASTIC, MODULUS, footing, site
from support import ROOT, example

CLOSE = 4e-3  # what the few sublayers of a table leave
SURCHARGE = {"initial": {"surcharge": 20}}


def by_hand(problem, **overrides):
    return hand_summary(before_run(prepare_case(problem, overrides).discretization))


def drained(**loads):
    return {"drained": True, "loads": loads}


def integral(strain, top=0.0):
    return pytest.approx(quad(strain, top, 4, limit=200)[0], rel=CLOSE)


def circle(radius, depth):
    return 1 - (1 + (radius / depth) ** 2) ** -1.5


def test_the_tank_settles_as_worked_out_independently():
    assert by_hand(example("tank"))["settlement_m"] == pytest.approx(0.486, rel=0.01)


@pytest.mark.parametrize(
    ("name", "stages", "expected"),
    [("road-embankment", 1, 0.49), ("road-embankment", 2, 1.21), ("tank-water-test", 3, 0.62)],
)
def test_sites_settle_as_worked_out_independently(name, stages, expected):
    problem = tomllib.loads((ROOT / "benchmarks" / "cases" / f"{name}.toml").read_text("utf-8"))
    problem["stage"] = problem["stage"][:stages]
    found = by_hand(problem, **{"mesh.coarseness": 3})
    assert found["settlement_m"] == pytest.approx(expected, rel=0.01)


def test_a_surface_with_no_stress_is_summed_finely_enough():
    found = by_hand(site(CLAY, drained(wide=30)))
    assert found["settlement_m"] == integral(lambda d: 0.08 * np.log(1 + 30 / (7 * d)))


def test_profiles_a_water_table_and_a_load_that_is_taken_off_again():
    layer = {"name": "clay", "material": "clay", "thickness": 4, "ocr": [3, 1.2], "e0": [2, 1]}
    stages = drained(wide=60), drained(wide=25)
    found = by_hand(site(CLAY, *stages, layer=[layer], water={"table": -1}, **SURCHARGE))

    def strain(d, greatest):
        first = 20 + 7 * d + 9.81 * min(d, 1)
        plastic = 0.16 * max(np.log((first + greatest) / ((3 - 0.45 * d) * first)), 0)
        return (plastic + 0.04 * np.log(1 + 25 / first)) / (3 - d / 4)

    assert found["settlement_m"] == integral(lambda d: strain(d, 60))
    assert found["final_load_alone_m"] == pytest.approx(quad(strain, 0, 4, (25,))[0], rel=0.02)


def test_the_peak_of_a_table_counts_though_it_ends_in_a_jump():
    table = {"table": [[DAY, 60], [DAY, 25]]}
    tabled = by_hand(site(CLAY, {"loads": {"wide": table}}))
    staged = by_hand(site(CLAY, drained(wide=60), drained(wide=25)))
    assert tabled["settlement_m"] == pytest.approx(staged["settlement_m"])


@pytest.mark.parametrize("kind", ["flexible", "rigid"])
def test_two_loads_add_up(kind):
    problem = footing(ELASTIC, drained(footing=50, ring=20), kind=kind)
    problem["load"].append({"name": "ring", "on": "top", "r": [3, 4]})
    assert by_hand(problem)["settlement_m"] == integral(
        lambda d: (50 * circle(2, d) + 20 * (circle(4, d) - circle(3, d))) / MODULUS
    )


@pytest.mark.parametrize("geometry", ["plane-strain", "axisymmetric"])
def test_a_fill_with_slopes(geometry):
    fill = {"name": "bank", "material": "sand", "thickness": 2, "radius": 7, "slope": 2}
    stage = {"place": "bank", "drained": True}
    problem = site(ELASTIC, stage, radius=20, fill=[fill], load=[], geometry=geometry)

    def osterberg(d):
        return 2 / np.pi * (7 * np.arctan(7 / d) - 3 * np.arctan(3 / d)) / 4

    def cone(d):
        return quad(circle, 3, 7, (d,))[0] / 4

    share = osterberg if geometry == "plane-strain" else cone
    found = by_hand(problem, **{"mesh.coarseness": 3})
    assert found["settlement_m"] == integral(lambda d: 40 * share(d) / MODULUS)


def test_fill_under_water_is_buoyed_up():
    fill = {"name": "bank", "material": "sand", "thickness": 2}
    problem = site(ELASTIC, {"place": "bank", "drained": True}, fill=[fill], water={"table": 0.5})
    assert by_hand(problem)["settlement_m"] == pytest.approx(4 * (40 - 0.5 * 9.81) / MODULUS)


def test_the_floor_of_a_pit_heaves():
    pit = {"name": "pit", "r": [0, 2], "z": [-1, 0]}
    problem = site(ELASTIC, {"remove": "pit", "drained": True}, radius=8, zone=[pit], **SURCHARGE)
    found = by_hand(problem, **{"mesh.coarseness": 3})
    assert found["settlement_m"] == integral(lambda d: -28 * circle(2, d - 1) / MODULUS, top=1)


def test_a_vacuum_at_one_of_two_drained_faces_does_half_the_work():
    drains = [{"name": "blanket", "on": "top"}, {"on": "bottom"}]
    problem = site(ELASTIC, {"drains": {"blanket": -60}, "drained": True}, drain=drains)
    assert by_hand(problem)["settlement_m"] == pytest.approx(4 * 30 / MODULUS)


def test_a_zone_and_a_modulus_that_grows_with_depth():
    sand = {"model": "mohr-coulomb", "cohesion": 1, "friction_angle": 30, "young_gradient": 500}
    zone = {"name": "pad", "material": "sand", "r": [0, 1], "z": [-1, 0]}
    found = by_hand(site(ELASTIC | sand, drained(wide=50), zone=[zone]))
    pad = 50 / (2e4 * 0.7 / (1.3 * 0.4))
    assert found["settlement_m"] - pad == integral(lambda d: 50 / (MODULUS * (1 + d / 4)), top=1)


def test_a_mesh_of_triangles_from_elsewhere():
    problem = site(
        ELASTIC,
        drained(half=50),
        mesh={"file": block("material")},
        layer=[{"name": name, "material": "clay"} for name in "12"],
        load=[{"name": "half", "on": "top", "r": [0, 3]}],
    )
    expected = quad(lambda d: 50 * circle(3, d) / MODULUS, 0, 6)[0]
    assert by_hand(problem)["settlement_m"] == pytest.approx(expected, rel=CLOSE)


def test_bonded_clay_follows_its_loss_of_bonds():
    bonded = CLAY | {"model": "s-clay1s", "bonding": {"amount": 8, "rate": 9, "shear": 0}}

    def strain(d):
        growth = np.log(1 + 60 / (20 + 7 * d))
        plastic = brentq(lambda e: e / 0.064 + np.log((1 + 8 * np.exp(-9 * e)) / 9) - growth, 0, 1)
        return plastic + 0.016 * growth

    # The closed form keeps K0, which in the law drifts a little as the bonds break.
    found = by_hand(site(bonded, drained(wide=60), **SURCHARGE))
    assert found["settlement_m"] == pytest.approx(quad(strain, 0, 4)[0], rel=0.02)


def test_creep_is_set_apart():
    creeping = CLAY | {"creep": {"alpha": 0.004, "rate": 0.004 / DAY}}
    stage = {"loads": {"wide": 40}, "ramp": 0, "duration": 999 * DAY}
    found, plain = (by_hand(site(soil, stage, **SURCHARGE)) for soil in (creeping, CLAY))
    assert found["settlement_m"] == pytest.approx(plain["settlement_m"], rel=CLOSE)
    assert found["creep_m"] == pytest.approx(4 * 0.004 * np.log(1000))
    assert found["creep_without_load_m"] == pytest.approx(4 * 0.004 * np.log(1000), rel=1e-3)
    assert plain["creep_m"] == 0


def test_a_users_law_is_read_from_its_own_curve(monkeypatch):
    monkeypatch.setitem(LAWS, "stiffening", clayfem.OwnLaw)

    class Stiffening(clayfem.OwnLaw):
        name = "stiffening"

        def respond(self, stress, state, strain, duration):
            end = stress * np.exp(20 * strain)
            return end, (20 * end + [0, 0, 0, 500])[:, None] * np.eye(4), state

    soil = {"model": "stiffening", "unit_weight": 16.81, "permeability": 1e-8}
    problem = site(soil, drained(wide=40), **SURCHARGE)
    problem["layer"][0]["k0"] = 1
    assert by_hand(problem)["settlement_m"] == integral(
        lambda d: np.log(1 + 40 / (20 + 7 * d)) / 20
    )
    Stiffening.creeps = True
    assert "does not set its creep apart" in by_hand(problem)["reason"]


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (footing(CLAY, drained(footing={"settlement": 0.1}), kind="rigid"), "is pushed"),
        (site(CLAY, drained(wide=5), support=[{"on": "bottom", "fix": "rz"}]), "specimen"),
        (site(CLAY, drained(wide=-30), **SURCHARGE), "falls to zero"),
    ],
)
def test_there_is_no_number_where_the_method_does_not_apply(problem, reason):
    found = by_hand(problem)
    assert reason in found.pop("reason")
    assert not any(found.values())
    assert found["settlement_m"] is None


def test_a_lower_head_in_an_aquifer_settles_the_clay_above():
    layers = [
        {"name": "clay", "material": "clay", "thickness": 4},
        {"name": "aquifer", "material": "sand", "thickness": 1, "head": 1},
    ]
    problem = site(ELASTIC, {"heads": {"aquifer": -2}, "drained": True}, layer=layers, **SURCHARGE)
    expected = 9.81 * 3 * (4 / 2 / MODULUS + 1 / (2e4 * 0.7 / (1.3 * 0.4)))
    assert by_hand(problem)["settlement_m"] == pytest.approx(expected)


def test_a_lower_water_table_adds_the_weight_that_it_bore():
    problem = site(ELASTIC, {"heads": {"table": -1.5}, "drained": True})
    assert by_hand(problem)["settlement_m"] == integral(lambda d: 9.81 * min(d, 1.5) / MODULUS)


def test_a_reports_values_go_into_the_textbook_sum():
    soil = {"model": "s-clay1s", "Cc": 0.6, "Cr": 0.06, "e0": 1.5, "friction_angle": 28}
    problem = site(soil | {"cv": "2 m2/year", "unit_weight": 16.81}, drained(wide=70), **SURCHARGE)
    problem["layer"][0]["yield_stress"] = 60
    assert by_hand(problem)["settlement_m"] == integral(
        lambda d: (0.06 * np.log10(60 / (20 + 7 * d)) + 0.6 * np.log10((90 + 7 * d) / 60)) / 2.5
    )


@pytest.mark.parametrize("side", [1, -1])
def test_a_bank_with_a_berm_over_a_sloping_base_is_checked_under_its_crest(side):
    def line(*points):
        return sorted([side * r, z] for r, z in points)

    top = [(-8, 0), (-3, 2.5), (5, 2.5), (8, 0.8), (18, 0.8), (20, 0)]
    problem = site(
        ELASTIC,
        {"place": "bank", "drained": True},
        geometry="plane-strain",
        mesh={"r": sorted([-40 * side, 50 * side]), "coarseness": 3},
        layer=[{"name": "clay", "material": "clay", "bottom": line((-40, -4), (50, -13))}],
        fill=[{"name": "bank", "material": "sand", "top": line(*top)}],
    )
    found = by_hand(problem)
    r = side * found["r_m"]
    assert -3 < r < 5

    def line_load(x):
        """Flamant's stress, integrated down to the base."""
        ratio = ((8 + r / 10) / (x - r)) ** 2
        return 20 * np.interp(x, *zip(*top, strict=True)) * (np.log1p(ratio) - ratio / (1 + ratio))

    expected = quad(line_load, -8, 20, points=[r, -3, 5, 8, 18])[0] / (np.pi * MODULUS)
    assert found["settlement_m"] == pytest.approx(expected, rel=CLOSE)


@pytest.mark.parametrize(
    ("geometry", "spans", "middle"),
    [
        ("axisymmetric", [[3, 4]], 3.5),
        ("axisymmetric", [[0, 1], [3, 6]], 0),
        ("axisymmetric", [[0, 8], [0, 2]], 0),
        ("plane-strain", [[6, 8]], 8),
        ("plane-strain", [[1, 2], [3, 6]], 4.5),
        ("plane-strain", [[0, 8], [3, 5]], 4),
    ],
)
def test_the_middle_of_the_loading(geometry, spans, middle):
    loads = [{"name": f"q{n}", "on": "top", "r": r} for n, r in enumerate(spans)]
    stage = drained(**{load["name"]: 10 for load in loads})
    assert by_hand(footing(ELASTIC, stage, load=loads, geometry=geometry))["r_m"] == middle
