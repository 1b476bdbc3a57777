"""Columns that are taken from a run, against one-dimensional elastic consolidation."""

import numpy as np
import pytest
import tomlkit

import clayfem

# With nu = 1/3, K0 is 1/2 and the constrained modulus is 1.5 E.
CLAY = {
    "model": "elastic",
    "young": 2000,
    "poisson": 1 / 3,
    "unit_weight": 17,
    "permeability": 1e-8,
}
RUN = {
    "mesh": {"radius": 2, "divisions": [2, 30]},
    "initial": {"surcharge": 20},
    "layer": [
        {"name": "upper", "material": "clay", "thickness": 4},
        {"name": "lower", "material": "clay", "thickness": 6},
    ],
    "material": {"clay": CLAY},
    "load": [{"name": "fill", "on": "top"}],
    "drain": [{"on": "top"}],
    "stage": [
        {"name": "loading", "duration": 0, "loads": {"fill": 90}},
        {"name": "waiting", "duration": "20 years"},
    ],
    "output": {"report": False},
}
SOIL = {"model": "linear", "g0": 30000, "reference_stress": 100, "damping": 0.05}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return clayfem.run(RUN, tmp_path_factory.mktemp("run")).folder


def shaken(run, *states, **tables):
    file = {"column": {"run": run}, "material": {"clay": SOIL}, "state": list(states)}
    return clayfem.shake(file | tables)


@pytest.mark.parametrize("radius", [0, 0.37, 1, 2])
@pytest.mark.parametrize(("moment", "load"), [({"time": 0}, 0), ({"stage": "waiting"}, 90)])
def test_the_column_has_the_runs_stress_height_and_mass(stored, radius, moment, load):
    results = shaken(stored, {"name": "then", "radius": radius, "surface_mass": 0, **moment})
    column, strain = results.tables["column.csv"], load / 3000
    depth = (column["top_m"] + column["thickness_m"] / 2) / (1 - strain)
    stress = 2 / 3 * (20 + load + (17 - 9.81) * depth)
    assert column["p_eff_kPa"] == pytest.approx(stress, rel=1e-3)
    assert column["g0_kPa"] == pytest.approx(3000 * np.sqrt(stress), rel=1e-3)
    assert column["thickness_m"].sum() == pytest.approx(10 * (1 - strain), rel=1e-4)
    weight = column["thickness_m"] @ column["unit_weight_kN_m3"]
    assert weight == pytest.approx(10 * (17 - 9.81 * strain), rel=1e-4)
    assert (column["layer"] == np.where(depth < 4, "upper", "lower")).all()
    assert not results.summary["warnings"]


def test_the_column_is_moist_above_a_table_that_a_stage_has_lowered(tmp_path):
    stage = {"name": "pumping", "drained": True, "heads": {"table": -4}}
    clay = CLAY | {"young": 2e7, "moist_unit_weight": 15}
    run = RUN | {"stage": [stage], "load": [], "material": {"clay": clay}}
    folder = clayfem.run(run, tmp_path).folder
    column = shaken(folder, {"name": "dry", "stage": "pumping"}).tables["column.csv"]
    is_upper, depth = column["layer"] == "upper", column["top_m"] + column["thickness_m"] / 2
    assert column["unit_weight_kN_m3"] == pytest.approx(np.where(is_upper, 15, 17), rel=1e-4)
    vertical = 20 + np.where(is_upper, 15 * depth, 60 + 7.19 * (depth - 4))
    assert column["p_eff_kPa"] == pytest.approx(2 / 3 * vertical, rel=1e-3)


def test_load_that_the_water_carries_stiffens_nothing(stored):
    results = shaken(stored, {"name": "loaded", "stage": "loading"})
    column = results.tables["column.csv"]
    depth = column["top_m"] + column["thickness_m"] / 2
    assert column["p_eff_kPa"][depth > 3] == pytest.approx(
        2 / 3 * (20 + 7.19 * depth[depth > 3]), rel=0.01
    )
    assert "110 kPa on the ground adds stress but no mass" in results.summary["warnings"][0]


def test_any_time_from_stored_fields_or_from_the_input_file(stored):
    state = {"name": "half way", "time": "12 days", "surface_mass": 0}
    between, exact = shaken(stored, state), shaken(stored / "input-as-run.toml", state)
    assert "interpolated" in between.summary["warnings"][0]
    assert not exact.summary["warnings"]
    # Terzaghi's settlement, early on.
    settlement = 90 / 3000 * 2 * np.sqrt(1e-8 * 3000 / 9.81 * 12 * 86400 / np.pi)
    for results, tolerance in ((exact, 0.01), (between, 0.03)):
        height = results.summary["columns"][0]["height_m"]
        assert 10 - height == pytest.approx(settlement, rel=tolerance)


def test_a_frequency_measured_before_sets_g0_for_after_too(stored):
    results = shaken(stored, column={"run": stored, "first_frequency": 2})
    before, after = results.summary["columns"]
    assert before["first_frequency_hz"] == pytest.approx(2)
    # p' grows by 2 to 5.5 times, and the frequency as its fourth root.
    assert 2 * 2**0.25 < after["first_frequency_hz"] < 2 * 5.5**0.25


def test_the_column_takes_the_fill_that_stands_at_the_time(write):
    sand = {"model": "elastic", "young": 1e5, "poisson": 1 / 3, "unit_weight": 20}
    run = RUN | {
        "mesh": {"radius": 2},
        "initial": {},
        "load": [],
        "fill": [{"name": "lift", "material": "sand", "thickness": 3}],
        "material": {"clay": CLAY, "sand": sand | {"free_draining": True}},
        "stage": [
            {"name": "placed", "place": ["lift"], "drained": True},
            {"name": "removed", "remove": ["lift"], "drained": True},
        ],
    }
    states = [{"name": name, "stage": name} for name in ("placed", "removed")]
    soils = {"clay": SOIL, "sand": SOIL}
    path = write("run.toml", tomlkit.dumps(run))
    results = shaken(path, {"name": "before", "time": 0}, *states, material=soils)
    heights = [column["height_m"] for column in results.summary["columns"]]
    assert heights == pytest.approx([10, 13 - 10 * 60 / 3000, 10], abs=0.005)
    column = results.tables["column.csv"]
    is_fill = column["layer"] == "lift"
    assert set(column["state"][is_fill]) == {"placed"}
    depth = (column["top_m"] + column["thickness_m"] / 2)[is_fill]
    assert column["p_eff_kPa"][is_fill] == pytest.approx(2 / 3 * 20 * depth, rel=0.01)


def test_a_jump_in_stress_between_layers_stays_sharp(tmp_path):
    layers = [layer | {"k0": k0} for layer, k0 in zip(RUN["layer"], (2, 0.5), strict=True)]
    run = RUN | {"mesh": {"radius": 2, "divisions": [1, 5]}, "layer": layers}
    folder = clayfem.run(run | {"stage": RUN["stage"][:1]}, tmp_path).folder
    column = shaken(folder, {"name": "before", "time": 0}).tables["column.csv"]
    depth = column["top_m"] + column["thickness_m"] / 2
    exact = np.where(depth < 4, 5 / 3, 2 / 3) * (20 + 7.19 * depth)
    assert column["p_eff_kPa"] == pytest.approx(exact, rel=1e-4)


def test_a_layer_may_have_a_soil_of_its_own(stored):
    soils = {"clay": SOIL, "upper": {"model": "linear", "vs": 100, "damping": 0.05}}
    column = shaken(stored, {"name": "before", "time": 0}, material=soils).tables["column.csv"]
    assert column["vs_m_s"][column["layer"] == "upper"] == pytest.approx(100)


@pytest.mark.parametrize(
    ("state", "tables", "message"),
    [
        ({"radius": 5}, {}, "r = 5 m is outside the ground"),
        ({"time": "30 years"}, {}, "outside the run"),
        ({"stage": "wating"}, {}, 'Did you mean "waiting"'),
        ({}, {"material": {"upper": SOIL}}, 'material.clay: missing.*"lower"'),
        ({}, {"column": {"run": "nowhere"}}, "no such folder"),
    ],
)
def test_what_the_run_does_not_hold_is_refused(stored, state, tables, message):
    with pytest.raises(clayfem.InputError, match=message):
        shaken(stored, {"name": "then", **state}, **tables)


def test_the_example_shows_stiffer_ground_after_preloading(unpacked, tmp_path):
    path = unpacked("shake-preloading")
    results = clayfem.shake(path, tmp_path / "out")
    before, _, after = results.summary["columns"]
    assert after["height_m"] < before["height_m"] == pytest.approx(13)
    assert after["first_frequency_hz"] > before["first_frequency_hz"]
    assert len(results.summary["records"]) == 3
    assert "after removal" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_state_may_be_given_by_its_date(stored, tmp_path):
    stages = [RUN["stage"][0], {"end": "2024-06-01"}]
    path = tmp_path / "run.toml"
    path.write_text(tomlkit.dumps({"start": "2024-04-01"} | RUN | {"stage": stages}), "utf-8")
    state = {"name": "then", "surface_mass": 0}
    dated, timed = (shaken(path, state | {"time": time}) for time in ("2024-05-01", "30 days"))
    assert np.array_equal(*(one.tables["column.csv"]["p_eff_kPa"] for one in (dated, timed)))
    assert not any("interpolated" in text for text in dated.summary["warnings"])
    with pytest.raises(clayfem.InputError, match=r"state\.then\.time: .* has no start"):
        shaken(stored, state | {"time": "2024-05-01"})
