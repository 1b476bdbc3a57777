"""Reports, figures and overlays, and what they show."""

import csv
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

import clayfem
from clayfem.postprocess.report.profiles import moments, profile_charts
from clayfem.postprocess.report.shading.contours import Contours
from clayfem.postprocess.report.stages import applied_pressures
from clayfem.postprocess.report.view import RunView, thinned
from clayfem.postprocess.results import record_of
from support import command, example

QUICK = {"solver.tolerance": 0.01}


def html(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def test_the_report_is_made_again_from_stored_results_without_matplotlib(plate, tmp_path):
    folder = shutil.copytree(plate.folder, tmp_path / "copy")
    (folder / "report.html").unlink()
    script = "import sys, clayfem; clayfem.report(sys.argv[1]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, folder], capture_output=True, check=True)
    assert not {b"matplotlib", b"pyvista", b"vtkmodules"} & set(done.stdout.split())
    lead, again = (html(own).partition("<nav>")[0] for own in (plate.folder, folder))
    assert lead == again
    assert html(folder).count("<figure") == html(plate.folder).count("<figure")
    assert (folder / "summary.json").read_bytes() == (plate.folder / "summary.json").read_bytes()


def test_units_suit_the_problem_unless_the_file_chooses(tmp_path):
    assert "Time (days)" in clayfem.report(
        clayfem.run(example("terzaghi"), overrides=QUICK), tmp_path
    ).read_text("utf-8")
    units = {"time": "h", "settlement": "cm", "stress": "tf/m2", "length": "ft"}
    run = clayfem.run(example("terzaghi"), overrides=QUICK | {"output.units": units})
    figures = clayfem.figures(run, ["0 s"])
    (settlement,), (isochrones,) = figures["settlement-linear"].axes, figures["isochrones"].axes
    assert (settlement.get_xlabel(), settlement.get_ylabel()) == ("Time (h)", "Settlement (cm)")
    assert settlement.yaxis_inverted()
    assert settlement.lines[-1].get_xydata()[-1] == pytest.approx([3e7 / 3600, 10], rel=0.01)
    assert isochrones.lines[0].get_xydata()[0] == pytest.approx([100 / 9.80665, -1 / 0.3048])


def test_a_run_that_ends_early_claims_no_final_settlement(tmp_path):
    overrides = QUICK | {"stage.consolidation.duration": 2e6, "output.fields": False}
    run = clayfem.run(example("terzaghi"), tmp_path, overrides=overrides)
    assert run.summary["answers"]["t50_s"] is None
    assert "Final settlement" not in html(tmp_path)
    assert "consolidation is not over" in html(tmp_path)


def test_a_killed_run_has_a_report_that_says_so(plate, tmp_path):
    # A killed run has sealed no checksums.
    folder = shutil.copytree(plate.folder, tmp_path / "copy", ignore=shutil.ignore_patterns(".*"))
    record = json.loads((folder / "record.json").read_bytes())
    known = {key: record[key] for key in ("format", "setup", "ground")}
    (folder / "record.json").write_text(json.dumps(known), encoding="utf-8")
    summary = {"format": 1, "status": "stopped", "reason": "killed", "warnings": [], "steps": 0}
    (folder / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
    page = clayfem.report(folder, tmp_path / "out").read_text(encoding="utf-8")
    assert "Stopped early" in page
    assert "Final settlement" not in page


def test_contact_pressure_is_even_in_a_column_and_sums_to_the_load(plate):
    column = clayfem.run(example("terzaghi"), overrides=QUICK | {"load.fill.kind": "rigid"})
    for step, pressures in record_of(column).contacts["fill"].pressures.items():
        assert pressures == pytest.approx([100 * (step > 0)] * len(pressures), abs=1e-6)
    contact = record_of(plate).contacts["fill"]
    r = np.linspace(0, 0.5, 10_001)
    pressure = np.interp(r, contact.r, contact.pressures[max(contact.pressures)])
    assert pressure[-1] > 2 * pressure[0]
    # The values are means over each corner's share of the area.
    edges, values = np.array(contact.r), contact.pressures[max(contact.pressures)]
    areas = [np.sum(np.interp(r, edges, hat) * r) for hat in np.eye(len(edges))]
    assert np.average(values, weights=areas) == pytest.approx(100, rel=1e-3)


def test_frames_hold_only_the_ground_that_is_there(embankment):
    tops = [embankment.field(index).bounds[3] for index in range(len(embankment.field_times))]
    assert [top for i, top in enumerate(tops) if not i or top != tops[i - 1]] == [0, 1, 2, 1]
    line = embankment.sample((0, 1.5), (0, -0.5), 370 * 86400, points=3)
    assert line["sigma_v_eff_kPa"] == pytest.approx([10, 30, 44], abs=1)
    assert np.isnan(embankment.sample((0, 1.5), (0, -0.5), points=3)["q_kPa"][0])
    is_there = ~np.isnan(embankment.history["in upper.settlement_m"])
    assert np.array_equal(is_there, embankment.history["stage"] == "second")


def test_settlement_under_fill_is_that_of_the_natural_ground(embankment):
    """20 kPa are left, on 1 m with mv = 1e-3 / kPa. The top of the fill has settled 30 mm."""
    assert embankment.summary["answers"]["settlement_m"] == pytest.approx(0.02, rel=0.03)
    view = RunView(embankment)
    trough = profile_charts(view, moments(view))["trough"].marks[-1]
    assert trough.y[0] == pytest.approx(20, rel=0.03)
    (weight,) = applied_pressures(view).values()
    assert np.interp(86400 * np.array([5, 15, 100, 600]), view.times, weight) == pytest.approx(
        [10, 30, 40, 20]
    )
    assert "upper removed" in html(embankment.folder)


def test_each_band_of_a_scale_has_its_colour(plate, embankment):
    for view in map(RunView, (plate, embankment)):
        for shading in Contours(view, view.frames).shadings.values():
            assert len(set(shading.colours)) == len(shading.levels) - 1


def test_thinning_keeps_the_ends_and_a_spike():
    values = np.sin(np.linspace(0, 9, 100_000))
    values[54_321] = 1.01
    kept = thinned(np.arange(len(values)), values)
    assert len(kept) < 1300
    assert {0, 54_321, 99_999} <= set(kept)


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_figure_is_saved_by_command(plate, tmp_path, kind, start):
    names = ("contours-settlement", "stress-path-</svg><b>=中/..")
    options = [word for name in names for word in ("--name", name)]
    assert command("figure", plate.folder, *options, "--format", kind, "-o", tmp_path) == 0
    files = json.loads((tmp_path / "summary.json").read_bytes())["files"]
    assert [(tmp_path / name).read_bytes()[: len(start)] for name in files] == [start] * 2


def test_every_figure_can_be_built(plate, embankment):
    figures = clayfem.figures(plate)
    assert {"model", "trough", "lateral-movement", "contact-fill", "load-root"} <= set(figures)
    assert all(figure.axes[0].has_data() for figure in figures.values())
    assert clayfem.figures(embankment, ["15 days"])["contours-yield-state"].axes[0].has_data()


def test_runs_are_laid_over_each_other(plate, tmp_path):
    source = plate.folder / "input-as-run.toml"
    stiff = clayfem.run(source, overrides={"material.clay.young": 1800})
    runs = {"soft": plate.folder, "stiff": stiff}
    soft_line, stiff_line, gauge = clayfem.figures(runs)["settlement-fill-log"].axes[0].lines
    assert stiff_line.get_ydata()[-1] == pytest.approx(soft_line.get_ydata()[-1] / 2, rel=0.01)
    assert list(gauge.get_ydata()) == pytest.approx([8, 11, 13])
    page = clayfem.report(runs, tmp_path).read_text(encoding="utf-8")
    assert (
        '<td>clay, young</td><td class="number">900 kPa</td><td class="number">1800 kPa</td>'
        in page
    )


def test_a_line_is_sampled_by_command(embankment, tmp_path):
    line = ["--from", "0,3", "--to", "0,-100 cm", "--points", 5, "--time", 0, "--time", "200 d"]
    assert command("sample", embankment.folder, *line, "-o", tmp_path) == 0
    with (tmp_path / "line.csv").open(encoding="utf-8-sig", newline="") as file:
        stresses = [row["sigma_v_eff_kPa"] for row in csv.DictReader(file)]
    assert [bool(text) for text in stresses] == [0, 0, 0, 1, 1, 0, 1, 1, 1, 1]
    assert float(stresses[4]) == pytest.approx(8)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["figure", "--name", "trouhg"], 'Did you mean "trough"?'),
        (["figure", "--time", "9 years"], "outside the run"),
        (["figure", "--time", "9 m"], "not a time"),
        (["sample", "--from", "0", "--to", "0,1"], "not a point"),
        (["view", "--picture", "--time", "-1"], "outside the run"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(plate, tmp_path, capsys, arguments, words):
    assert command(arguments[0], plate.folder, *arguments[1:], "-o", tmp_path / "out") == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_pictures_never_replace_the_results_of_a_run(plate, embankment, tmp_path):
    folder = shutil.copytree(plate.folder, tmp_path / "copy")
    assert command("report", embankment.folder, "-o", folder) == 2
    assert command("report", folder, embankment.folder, "-o", folder) == 2
    assert command("report", tmp_path) == 2
    assert command("sample", folder, "--from", "0,0", "--to", "1,0", "-o", folder) == 0
    assert clayfem.read_results(folder).summary["answers"] == plate.summary["answers"]
    assert html(folder) == html(plate.folder)
