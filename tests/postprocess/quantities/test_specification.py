"""The settlement still to come, and the slope of the trough. Every value is assumed."""

import numpy as np
import pytest

import clayfem
from clayfem.postprocess.quantities.trough import steepest_slope
from sites import CV, ELASTIC, MODULUS, POISSON, YOUNG, footing, site, terzaghi_degree


@pytest.mark.parametrize(
    ("factor", "words"), [(0.3, "consolidation is not over"), (5.0, "the end of consolidation")]
)
def test_what_is_still_to_come_counts_up_to_the_end_of_the_run(factor, words, tmp_path):
    stages = (
        {"name": "build", "loads": {"wide": 60}, "ramp": 0, "duration": 0.2 * 4**2 / CV},
        {"name": "use", "duration": factor * 4**2 / CV},
    )
    problem = site(ELASTIC, *stages, output={"fields": False})
    found = clayfem.run(problem, tmp_path).summary["answers"]
    built, used = found["settlement_to_come"]
    expected = 4 * 60 / MODULUS * (terzaghi_degree(0.2 + factor) - terzaghi_degree(0.2))
    assert (built["stage"], built["to_come_m"]) == ("build", pytest.approx(expected, rel=0.01))
    assert (used["to_come_m"], used["time_s"]) == (0, found["to_come_until_s"])
    assert (found["steepest_slope"], found["slope_r_m"]) == (0, None)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert words in page.partition("What is still to come")[2].partition("<")[0]


def test_the_slope_at_the_edge_of_a_strip_is_flamants():
    problem = footing(ELASTIC, {"drained": True, "loads": {"footing": 40}}, geometry="plane-strain")
    problem["mesh"], problem["layer"][0]["thickness"] = {"radius": 200}, 200
    found = clayfem.run(problem).summary["answers"]

    def settlement(r):
        logs = (r + 2) * np.log(r + 2) - (r - 2) * np.log(abs(r - 2))
        return -2 * 40 * (1 - POISSON**2) / (np.pi * YOUNG) * logs

    assert found["slope_length_m"] == pytest.approx(0.4)
    assert found["slope_r_m"] == pytest.approx(2, abs=0.1)
    expected = (settlement(1.8) - settlement(2.2)) / 0.4
    assert found["steepest_slope"] == pytest.approx(expected, rel=0.02)


def test_the_wall_of_a_pit_is_no_slope():
    r, settlement = np.array([0.0, 2, 2, 4, 8]), np.array([-0.1, -0.09, 0.04, 0, 0])
    slope, place = steepest_slope(r, settlement, 1.0)
    assert slope == pytest.approx(0.02)
    assert 2.5 <= place <= 3.5
