"""Loading tests and lines against a run. The readings are synthetic, from closed forms."""

import numpy as np
import pytest

import clayfem
from clayfem.inputs.build.case import read_case
from support import example

AREA = np.pi * 0.5**2
PRESSURES = np.array([0, 30, 60, 100, 70, 40, 80, 120, 160.0])
STAGES = [
    {"name": name, "loads": {"fill": pressure}, "drained": True}
    for name, pressure in (("load", 100), ("unload", 40), ("reload", 160))
]
TEST = {"load": "fill", "quantity": "settlement", "against": "P"}
LINE = {"quantity": "settlement", "along": {"r": 0.2, "depth": "D"}, "at": "load"}
DEPTHS = np.array([0, 0.15, 0.5, 0.8])


@pytest.fixture
def column(tmp_path):
    """1 m of elastic clay, which settles 1 mm for each kPa."""

    def make(columns, entry, **tables):
        rows = [columns, *zip(*columns.values(), strict=True)]
        path = tmp_path / "rig.csv"
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
        return example("terzaghi") | {
            "mesh": {"radius": 0.5, "divisions": [1, 4]},
            "stage": STAGES,
            "output": {"fields": False},
            "measured": [{"name": "g", "file": str(path), "column": "S"} | entry],
            **tables,
        }

    return make


def figures(data):
    return clayfem.run(data).summary["measured"]["g"]


def test_each_branch_has_its_own_errors(column):
    errors = np.array([0, 0, 0, 0, 2, 2, -3, -3, -3])
    found = figures(column({"P (kPa)": PRESSURES, "S (mm)": PRESSURES - errors}, TEST))
    assert [one["kind"] for one in found["branches"]] == ["loading", "unloading", "reloading"]
    assert [one["bias"] for one in found["branches"]] == pytest.approx([0, 2e-3, -3e-3], abs=1e-9)
    assert found["rms_error"] == pytest.approx(1e-3 * np.sqrt(35 / 9))
    assert found["computed_over_measured"] == pytest.approx(160 / 163)


def test_clay_follows_its_compression_line_between_steps(column):
    """Sekiguchi-Ohta is on its K0 line as it is loaded, where strain is lambda ln(s) / (1 + e0)."""
    clay = {"model": "sekiguchi-ohta", "lambda": 0.2, "kappa": 0.04, "e0": 1, "friction_angle": 25}
    clay |= {"unit_weight": 10.001, "permeability": 1e-9}
    pressures = np.arange(0, 101.0, 5)
    readings = {"P (kPa)": pressures, "S (m)": 0.1 * np.log(1 + pressures / 20)}
    data = column(readings, TEST, material={"clay": clay}, initial={"surcharge": 20})
    assert figures(data | {"stage": STAGES[:1]})["rms_error"] < 0.003 * readings["S (m)"][-1]


@pytest.mark.parametrize(
    ("heading", "scale", "keys", "tables"),
    [
        ("P (kgf/cm2)", 1 / 98.0665, {}, {}),
        ("P (N)", 1000 * AREA, {}, {}),
        ("P", -AREA, {"against": {"column": "P", "unit": "kN", "sign": -1}}, {}),
        ("P (kN/m)", 0.5, {}, {"geometry": "plane-strain"}),
        ("P (kN)", 3, {"area": "3 m2"}, {"geometry": "plane-strain"}),
    ],
)
def test_a_load_may_be_a_pressure_or_a_force(column, heading, scale, keys, tables):
    found = figures(
        column({heading: scale * PRESSURES, "S (mm)": PRESSURES}, TEST | keys, **tables)
    )
    assert (found["compared"], found["rms_error"]) == (9, pytest.approx(0, abs=1e-9))


def test_a_jacked_plate_has_its_force_compared(column):
    stages = [{"loads": {"fill": {"settlement": s}}, "drained": True} for s in (0.1, 0.04, 0.16)]
    entry = {"column": "P", "load": "fill", "quantity": "force", "against": "S"}
    data = column({"P (kN)": AREA * (PRESSURES + 5), "S (mm)": PRESSURES}, entry, stage=stages)
    data["load"][0]["kind"] = "rigid"
    found = figures(data)
    assert (found["compared"], found["bias"]) == (9, pytest.approx(-5))


def test_a_table_with_its_newest_row_first_is_turned(column):
    readings = {"t (min)": range(9, 0, -1), "P (kPa)": PRESSURES[::-1], "S (mm)": PRESSURES[::-1]}
    assert figures(column(readings, TEST))["compared"] == 9


def test_settlement_counts_from_the_start_of_the_test(column):
    readings = {"P (kPa)": [100, 70, 40, 160], "S (mm)": [0, -30, -60, 60]}
    found = figures(column(readings, TEST | {"since": "load"}))
    assert (found["compared"], found["rms_error"]) == (4, pytest.approx(0, abs=1e-9))


def test_a_plate_in_a_pit_counts_from_its_heaved_base(column):
    data = column({"P (kN)": AREA * PRESSURES, "S (mm)": 0.75 * PRESSURES}, TEST)
    data["load"] = [{"name": "fill", "kind": "rigid", "r": [0, 0.5], "depth": 0.25}]
    data["stage"] = [{"loads": {"fill": 0}, "drained": True}, *STAGES]
    found = figures(data)
    assert (found["compared"], found["rms_error"]) == (9, pytest.approx(0, abs=1e-9))


@pytest.mark.parametrize(
    ("keys", "millimetres"),
    [
        ({}, 100 * (1 - DEPTHS)),
        ({"at": "end", "since": "unload"}, 120 * (1 - DEPTHS)),
        ({"zero": "last"}, 100 * (0.8 - DEPTHS) + 7),
        ({"along": {"r": "20 cm", "z": "-0.1 m", "depth": "D"}}, 100 * (0.9 - DEPTHS)),
    ],
)
def test_a_line_is_read_between_two_moments(column, keys, millimetres):
    found = figures(column({"D (m)": DEPTHS, "S (mm)": millimetres}, LINE | keys))
    assert found["compared"] >= 3
    assert found["rms_error"] < 1e-9


def test_a_line_agrees_with_probes_at_its_points_when_resumed(column, tmp_path):
    """The table holds two surveys, and the run is resumed after the one that is compared."""
    readings = {"T (days)": [2] * 4 + [9] * 4, "D (m)": [*DEPTHS] * 2, "S (mm)": [0] * 4 + [9] * 4}
    entry = LINE | {"quantity": "u_r", "at": "2 days", "time": "T"}
    stages = [{"name": "on", "loads": {"fill": 100}, "duration": "5 days"}]
    probes = [{"name": f"p{n}", "at": [0.2, -depth]} for n, depth in enumerate(DEPTHS.tolist())]
    data = column(readings, entry, stage=stages, probe=probes)
    data["load"][0]["r"] = [0, 0.25]
    data["mesh"]["divisions"] = [2, 4]
    data["output"]["report"] = False
    clayfem.run(data, tmp_path / "out")
    later = data | {"stage": [*stages, {"duration": "1 day"}]}
    results = clayfem.run(later, tmp_path / "out", resume=True)
    history = results.history
    moved = [np.interp(2 * 86400, history["time_s"], history[f"p{n}.u_r_m"]) for n in range(4)]
    assert results.summary["measured"]["g"]["bias"] == pytest.approx(np.mean(moved))
    assert abs(np.mean(moved)) > 1e-4


def test_a_line_that_the_run_does_not_reach_gets_a_warning(column):
    summary = clayfem.run(
        column({"D (m)": DEPTHS, "S (mm)": DEPTHS}, LINE | {"at": "3 days"})
    ).summary
    assert summary["measured"]["g"]["compared"] == 0
    assert any("ends before the line was read" in text for text in summary["warnings"])


def test_points_outside_the_mesh_get_a_warning(column):
    case = read_case(column({"D (m)": [0.5, 0.9, 1.5], "S (mm)": [3, 2, 1]}, LINE))
    assert "1 of its 3 points are outside the mesh" in case.warnings[0]


@pytest.mark.parametrize("entry", [TEST, LINE])
def test_a_fit_finds_the_modulus(column, entry):
    """The readings are those of a clay that is twice as stiff."""
    readings = {"P (kPa)": PRESSURES, "S (mm)": PRESSURES / 2}
    if entry is LINE:
        readings = {"D (m)": DEPTHS, "S (mm)": 50 * (1 - DEPTHS)}
    fit = {"parameters": {"material.clay.young": {"min": 100, "max": 10_000}}}
    summary = clayfem.fit(
        column(readings, entry | {"accuracy": "1 mm"}, fit=fit), workers=1
    ).summary
    assert summary["parameters"]["material.clay.young"]["value"] == pytest.approx(1800, rel=2e-3)
    assert (summary["forecast"] is None) == (entry is TEST)


@pytest.mark.parametrize(
    ("heading", "entry", "words"),
    [
        ("P", TEST, "against.unit: missing"),
        ("P (mm)", TEST, "is what the gauge itself reads"),
        ("P (kPa)", TEST | {"area": 2}, "neither column is a force"),
        ("P (kPa)", TEST | {"since": "reload"}, 'no stage after this one loads "fill"'),
        ("P (kPa)", TEST | {"at": "end"}, "it goes with along"),
        ("D (m)", LINE | {"at": "laod"}, 'Did you mean "load"'),
        ("D (m)", LINE | {"since": "unload"}, "it is not before at"),
        ("D (m)", LINE | {"along": {"r": 0.2, "z": "D"}}, "z is up, and depth is down"),
        ("D (m)", LINE | {"along": {"r": 0.2, "z": -0.5}}, "a second reading at one point"),
        ("D", LINE, "along.unit: missing"),
    ],
)
def test_what_cannot_be_told_is_refused(column, heading, entry, words):
    with pytest.raises(clayfem.InputError, match=words):
        read_case(column({heading: [0.1, 0.2, 0.3], "S (mm)": [1, 2, 3]}, entry))
