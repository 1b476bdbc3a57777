"""On creeping soil, an instant load equals a very short ramp."""

import numpy as np
import pytest

import clayfem

from ...sites import CLAY, DAY, end_of, footing, history, site
from ...support import shared_file

CREEP = {"creep": {"alpha": 0.004, "rate": 0.004 / DAY}}
FREE = {key: value for key, value in CLAY.items() if key != "permeability"} | {
    "free_draining": True
}
COLUMN = {"divisions": [1, 4], "initial": {"surcharge": 20}}


def loaded(ramp, *pressures):
    return [{"loads": {"wide": one}, "ramp": ramp, "duration": DAY} for one in pressures]


def settlements(problem):
    rows = history(problem)
    return [end_of(name, rows, "top.settlement_m") for name in dict.fromkeys(rows["stage"])]


@pytest.mark.parametrize("seed", range(6))
def test_an_instant_load_equals_a_very_short_ramp(seed):
    rng = np.random.default_rng(seed)
    alpha = rng.uniform(0.001, 0.005)
    soil = FREE if seed % 2 else CLAY | {"permeability": 10 ** rng.uniform(-7, -4)}
    model = "s-clay1s" if seed > 3 else "sekiguchi-ohta"
    soil = soil | {"model": model, "creep": {"alpha": alpha, "rate": alpha / DAY}}
    layer = [{"name": "clay", "material": "clay", "thickness": 4.0, "ocr": rng.uniform(1, 1.5)}]
    pressures = [rng.uniform(40, 80), rng.uniform(0, 30), rng.uniform(80, 150)]
    instant, ramped = (
        settlements(site(soil, *loaded(ramp, *pressures), layer=layer, **COLUMN)) for ramp in (0, 3)
    )
    assert instant == pytest.approx(ramped, rel=5e-3)


def test_a_day_under_an_instant_load_ends_on_the_isotache_of_a_day():
    weightless = FREE | CREEP | {"unit_weight": 9.81}
    expected = 4 * (0.2 / 2.5 * np.log(4))
    jump = {"loads": {"wide": {"table": [[DAY, 0], [DAY, 60]]}}, "duration": 2 * DAY}
    drained = loaded(0, 60)[0] | {"drained": True}
    for stage in (*loaded(0, 60), jump, drained):
        found = settlements(site(weightless, stage, **COLUMN))[-1]
        assert found == pytest.approx(expected, rel=2e-3)


def test_an_oedometer_test_with_unloading_meets_the_isotache_solution():
    """The figures are those of D-Settlement's benchmark 3-3f."""
    path = shared_file("faults/answers/instant-load-skips-creep.toml")
    rows = history(path, **{"mesh.divisions": [1, 8], "output.fields": False})
    found = [1e3 * end_of(f"stage {day}", rows, "q.settlement_m") for day in range(1, 9)]
    expected = [0.5822, 0.0194, 0.5981, 1.715, 1.588, 1.775, 3.013, 4.323]
    assert found == pytest.approx(expected, rel=3e-3, abs=5e-4)


def test_an_undrained_footing_moves_as_under_a_ramp_of_a_second():
    stages = ({"loads": {"footing": 40}, "duration": time} for time in (0, 1))
    instant, ramped = (
        settlements(footing(CLAY | CREEP, stage, divisions=[4, 3], drain=[])) for stage in stages
    )
    assert instant == pytest.approx(ramped, rel=0.01)


@pytest.mark.parametrize("soil", [CLAY, FREE])
@pytest.mark.parametrize("duration", [0, 60])
def test_a_drained_stage_of_no_time_ends_on_the_virgin_line_however_fast_the_load(soil, duration):
    stages = {"loads": {"wide": 60}, "duration": duration}, {"drained": True}
    found = settlements(site(soil | CREEP | {"unit_weight": 9.81}, *stages, **COLUMN))[-1]
    assert found == pytest.approx(4 * 0.2 / 2.5 * np.log(4), rel=2e-3)


def test_a_users_law_feels_an_instant_load_as_a_second():
    class Maxwell(clayfem.OwnLaw):
        name, creeps = "maxwell-body", True

        def respond(self, stress, state, strain, duration):
            stiffness = 1000 / (1 + 0.1 * duration) * np.diag([1, 1, 1, 0.5])
            return stress / (1 + 0.1 * duration) + strain @ stiffness, stiffness, state

        def horizontal_stress(self, overburden):
            return overburden.vertical

    soil = {"model": "maxwell-body", "unit_weight": 9.81, "free_draining": True}
    try:
        found = settlements(site(soil, {"loads": {"wide": 10}, "duration": 0}, divisions=[1, 1]))
    finally:
        del clayfem.models.LAWS["maxwell-body"]
    # The dashpot takes a mean of half the load for a second, a little more by backward Euler.
    assert found[-1] == pytest.approx(4 * 10 / 1000 * 1.05, rel=0.02)


def test_creeping_clay_yields_under_a_slow_load_and_is_elastic_once_unloaded(tmp_path):
    stages = [{"loads": {"wide": load}, "duration": 300 * DAY} for load in (80, 10)]
    for count, expected in ((1, 1), (2, 0)):
        problem = site(FREE | CREEP, *stages[:count], **COLUMN, output={"report": False})
        fields = clayfem.run(problem, tmp_path / str(count)).field(-1)
        assert (fields.cell_data["yield_state"] == expected).all()
