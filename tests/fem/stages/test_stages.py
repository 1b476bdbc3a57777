"""Drains by stage, tables of load, conditions that end a stage, and repeated steps."""

from datetime import date

import numpy as np
import pytest
from scipy.optimize import brentq

import clayfem
from clayfem.fem.analysis import Analysis
from clayfem.runs.cases import prepare_case
from sites import CLAY, CV, DAY, ELASTIC, MODULUS, end_of, history, refusal, site, terzaghi_degree
from support import error_over_peak

LOADED = {"name": "load", "duration": 0, "loads": {"wide": 50}}
FIELD = {"name": "wicks", "spacing": 1.5, "pattern": "square", "diameter": 0.06, "depth": 4}
FINAL = 50 * 4 / MODULUS


def test_nothing_moves_while_a_drain_is_closed_or_as_it_opens():
    wait = 0.1 * 16 / CV
    stages = [
        LOADED,
        {"name": "sealed", "duration": wait},
        {"name": "open", "duration": wait, "drains": {"blanket": "open"}},
        {"name": "sealed again", "duration": 50 * wait, "drains": {"blanket": "closed"}},
    ]
    rows = history(site(ELASTIC, *stages, drain=[{"name": "blanket", "on": "top", "open": False}]))
    assert end_of("sealed", rows, "top.settlement_m") == pytest.approx(0, abs=1e-9)
    reached = end_of("open", rows, "top.settlement_m")
    assert reached == pytest.approx(FINAL * terzaghi_degree(0.1), abs=5e-3 * FINAL)
    assert rows["top.settlement_m"][rows["stage"] == "sealed again"] == pytest.approx(
        reached, rel=1e-6
    )
    assert rows["base.excess_pore_pressure_kPa"][-1] == pytest.approx(
        50 * (1 - reached / FINAL), rel=1e-4
    )


def test_switching_drains_in_ground_at_rest_moves_nothing():
    changes = [{"blanket": "closed", "wicks": "closed"}, {"blanket": "open", "wicks": "open"}]
    stages = [{"duration": DAY, "drains": change} for change in changes]
    rows = history(site(CLAY, *stages, initial={"surcharge": 10}, drain_field=[FIELD]))
    assert not rows["top.settlement_m"].any()


def test_a_ramped_vacuum_settles_a_column_as_the_same_ramp_of_load_does():
    timing, times = {"duration": 90 * DAY, "ramp": 20 * DAY}, [5 * DAY, 20 * DAY, 90 * DAY]
    by_load, by_vacuum = (
        history(site(ELASTIC, timing | change), **{"output.times": times})
        for change in ({"loads": {"wide": 60}}, {"drains": {"blanket": "-60 kPa"}})
    )
    settlements = [
        rows["top.settlement_m"][np.isin(rows["time_s"], times)] for rows in (by_load, by_vacuum)
    ]
    assert error_over_peak(*settlements) < 2e-3


def test_a_drain_field_waits_for_its_date():
    stage = {"duration": 30 * DAY, "ramp": 0, "loads": {"wide": 50}}
    late = history(site(ELASTIC, stage, drain=[], drain_field=[FIELD | {"installed": "20 days"}]))
    assert late["top.settlement_m"][late["time_s"] <= 20 * DAY] == pytest.approx(0, abs=1e-9)
    radius = 1.5 / np.sqrt(np.pi)
    n = radius / 0.03
    mu = n**2 / (n**2 - 1) * np.log(n) - (3 * n**2 - 1) / (4 * n**2)  # Barron's
    degree = 1 - np.exp(-2 * CV * 10 * DAY / (radius**2 * mu))
    assert late["top.settlement_m"][-1] == pytest.approx(FINAL * degree, rel=3e-3)


def test_a_table_of_load_equals_its_stages(tmp_path):
    points = [[2 * DAY, 30], [5 * DAY, 30], [5 * DAY, 50], [9 * DAY, 10]]
    stages = [
        {"duration": 2 * DAY, "loads": {"wide": 30}},
        {"duration": 3 * DAY},
        {"duration": 0, "loads": {"wide": 50}},
        {"duration": 4 * DAY, "loads": {"wide": 10}},
    ]
    path = tmp_path / "test.csv"
    path.write_text("day;load (tf/m2)\n2;3,0591\n5;3,0591\n5;5,0986\n9;1,0197\n", "utf-8")
    expected = history(site(ELASTIC, *stages))["top.settlement_m"]
    rows = history(site(ELASTIC, {"loads": {"wide": {"table": points}}}))
    assert rows["top.settlement_m"] == pytest.approx(expected, rel=1e-6)
    path.write_text(path.read_text("utf-8").replace("day", "time (days)"), "utf-8")
    clayfem.run(site(ELASTIC, {"loads": {"wide": {"file": str(path)}}}), tmp_path / "out")
    path.unlink()
    again = clayfem.run(tmp_path / "out" / "input-as-run.toml").history
    assert again["top.settlement_m"][-1] == pytest.approx(expected[-1], rel=1e-3)


def test_given_steps_pass_over_the_kinks_of_a_table():
    stage = {"loads": {"wide": {"table": [[2 * DAY, 30], [8 * DAY, 0]]}}}
    rows = history(site(ELASTIC, stage, solver={"times": [DAY, 4 * DAY]}))
    assert rows["time_s"] == pytest.approx([0, DAY, 4 * DAY, 8 * DAY])
    assert rows["wide.pressure_kPa"] == pytest.approx([0, 15, 20, 0])


@pytest.mark.parametrize("degree", [0.5, 0.9])
def test_a_stage_ends_on_its_degree_of_consolidation(degree):
    stages = {"name": "wait", "until": {"consolidation": degree}}, {"duration": DAY}
    rows = history(site(ELASTIC, LOADED, *stages))
    assert end_of("wait", rows, "top.settlement_m") == pytest.approx(degree * FINAL, rel=1e-5)
    factor = brentq(lambda factor: terzaghi_degree(factor) - degree, 0.01, 2)
    assert end_of("wait", rows, "time_s") == pytest.approx(factor * 16 / CV, rel=0.01)
    assert rows["time_s"][-1] == pytest.approx(end_of("wait", rows, "time_s") + DAY)


@pytest.mark.parametrize("where", [{}, {"probe": "base"}, {"z": [-4, -3]}])
def test_a_stage_ends_on_its_pore_pressure_once_it_is_loaded(where):
    stage = {"ramp": DAY, "loads": {"wide": 50}, "until": {"excess_pore_pressure": 10} | where}
    pressures = history(site(CLAY, stage, initial={"surcharge": 30}))[
        "base.excess_pore_pressure_kPa"
    ]
    assert pressures[-1] == pytest.approx(10, rel=1e-4)
    assert pressures[-2] > 10.001


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"duration": DAY, "until": {"consolidation": 0.9}}, "duration ran out"),
        ({"until": {"excess_pore_pressure": 80}}, "did not wait"),
    ],
)
def test_a_condition_that_did_not_end_its_stage_gets_a_warning(keys, words):
    (warning,) = clayfem.run(site(ELASTIC, LOADED, keys)).summary["warnings"]
    assert words in warning


def test_a_time_after_the_condition_is_met_gets_a_warning():
    problem = site(ELASTIC, LOADED, {"until": {"consolidation": 0.5}}, output={"times": [1e9]})
    (warning,) = clayfem.run(problem).summary["warnings"]
    assert "output.times: 1e+09 s is after the last stage ends" in warning


@pytest.mark.parametrize(
    ("stage", "tables", "words"),
    [
        ({"until": {"consolidation": 1}}, {}, "until.consolidation: 1 is out of range"),
        ({"until": {"consolidation": 0.5}}, {"drain": []}, "no open drain reaches"),
        ({"until": {"excess_pore_pressure": 0}}, {}, "only tends to 0 kPa"),
        ({"until": {"excess_pore_pressure": -70}, "drains": {"blanket": -60}}, {}, "tends to -60"),
        ({"until": {"consolidation": 0.5, "z": [1, 2]}}, {}, "watches no ground"),
        ({"until": {"consolidation": 0.5}}, {"solver": {"times": [5]}}, "solver.times"),
        ({"duration": 1, "drains": {"blanket": -120}}, {}, "beyond one atmosphere"),
        ({"duration": 1}, {"drain_field": [FIELD | {"pressure": -102}]}, "beyond one atmosphere"),
        ({"duration": 1}, {"drain_field": [FIELD | {"depth": 5}]}, "reach below the mesh"),
        ({"duration": 1}, {"drain_field": [FIELD | {"diameter": 66}]}, "hardly fit"),
        ({"duration": 1}, {"drain_field": [FIELD | {"installed": date(2024, 4, 1)}]}, "is a date"),
        ({"duration": 1, "drains": {"blankit": "open"}}, {}, 'Did you mean "blanket"?'),
        ({"loads": {"wide": {"table": [[5, 1], [2, 3]]}}}, {}, "its time goes back"),
        ({"duration": 1, "loads": {"wide": {"table": [[5, 1]]}}}, {}, "longer than the stage"),
    ],
)
def test_impossible_stages_are_refused(stage, tables, words):
    assert words in refusal(site(ELASTIC, LOADED, stage, **tables))


def test_repeated_steps_make_the_answer_smooth_in_a_parameter():
    def run(factor, plan=None):
        stage = {"duration": 100 * DAY, "ramp": 10 * DAY, "loads": {"wide": 50}}
        soil = CLAY | {"permeability": 1e-8 * factor}
        discretization = prepare_case(site(soil, stage, initial={"surcharge": 30})).discretization
        analysis = Analysis(discretization, plan)
        states = list(analysis.states())
        return (
            analysis.plan,
            [state.time for state in states],
            discretization.settlements(states[-1])[0],
        )

    plan, times, _ = run(1.0)
    assert run(1.3, plan)[1] == pytest.approx(times)
    # Third differences hold the noise, and next to nothing of the curve itself.
    answers = [run(1 + 1e-3 * number, plan)[2] for number in range(4)]
    assert abs(np.diff(answers, 3)) < 1e-3 * np.diff(answers).mean()
