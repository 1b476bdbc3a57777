"""The comparison of two versions notices each kind of change, and passes over timings."""

import json
import math

import pytest

from release import largest_difference, read_numbers

HISTORY = "stage,settlement_m\nload,1\nload,4\n"
SUMMARY = {"wall_s": 1, "answers": {"t90_s": 100}, "runs": [{"steps": 8, "wall_s": 1}]}


def numbers(folder, history=HISTORY, **changes):
    (folder / "history.csv").write_text(history, encoding="utf-8")
    (folder / "summary.json").write_text(json.dumps(SUMMARY | changes), encoding="utf-8")
    return read_numbers(folder)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"wall_s": 9, "runs": [{"steps": 8, "wall_s": 9}], "new": 1}, 0),
        ({"history": HISTORY.replace(",1", ",2")}, 0.25),
        ({"history": HISTORY.replace(",1", ",nan")}, math.inf),
        ({"history": HISTORY + "load,4\n"}, math.inf),
        ({"answers": {"t90_s": 90}}, 0.1),
        ({"answers": {"t90_s": None}}, math.inf),
    ],
)
def test_the_largest_difference(changes, expected, tmp_path):
    other = numbers(tmp_path)
    assert largest_difference(numbers(tmp_path, **changes), other)[0] == pytest.approx(expected)
