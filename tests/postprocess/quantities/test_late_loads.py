"""A load that comes on after the ground has settled."""

import json

import pytest

import clayfem

from ...sites import DAY, ELASTIC, MODULUS, site
from ...support import command

LOADS = [{"name": name, "on": "top"} for name in ("wide", "traffic")]


def test_the_summary_closing_lines_and_report_count_from_when_it_came_on(tmp_path, capsys):
    table = {"table": [[0, 0], [DAY, 0], [2 * DAY, 12]]}
    stages = [{"loads": loads, "drained": True} for loads in ({"wide": 60}, {"traffic": table})]
    problem = site(ELASTIC, *stages, load=LOADS, divisions=[1, 2], output={"report": False})
    clayfem.run(problem, tmp_path / "first")
    options = "-o", tmp_path / "out", "--set", "output.report=true"
    assert command("run", tmp_path / "first" / "input-as-run.toml", *options) == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))
    expected = {"settlement_before_m": 240 / MODULUS, "settlement_since_m": 48 / MODULUS}
    assert summary["late_loads"] == {"traffic": pytest.approx(expected | {"applied_s": DAY})}
    line = next(line for line in capsys.readouterr().out.splitlines() if "traffic" in line)
    assert "settles 20 mm" in line
    assert "120 mm since the start" in line
    assert "Settlement of traffic" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_load_on_a_new_lift_does_not_inherit_what_the_lift_was_placed_on(tmp_path, capsys):
    stages = [
        {"loads": {"wide": 60}, "drained": True},
        {"place": "lift", "loads": {"traffic": 10}, "duration": 2000 * DAY, "ramp": 100 * DAY},
    ]
    tables = {
        "fill": [{"name": "lift", "material": "sand", "thickness": 0.1}],
        "load": [LOADS[0], {"name": "traffic", "on": "lift"}],
        "probe": [{"name": "road", "at": [0, 0.05]}],
        "output": {"report": False},
    }
    problem = site(ELASTIC, *stages, **tables)
    found = clayfem.run(problem, tmp_path / "a", overrides={"mesh.coarseness": 5}).summary
    since = found["late_loads"]["traffic"]["settlement_since_m"]
    assert since == pytest.approx(4 * 12 / MODULUS, rel=0.02)
    command("run", tmp_path / "a" / "input-as-run.toml", "-o", tmp_path / "b")
    assert "peak of none" not in capsys.readouterr().out
