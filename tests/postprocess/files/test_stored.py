"""Results read back from a folder, and sampled along lines."""

import json
import shutil

import numpy as np
import pytest
import pyvista

import clayfem
from clayfem.postprocess.files.stored import read_results
from clayfem.postprocess.frames import ResultsError
from support import example


@pytest.fixture(scope="module")
def column(tmp_path_factory):
    folder = tmp_path_factory.mktemp("column")
    return clayfem.run(example("terzaghi"), folder, overrides={"output.report": False})


def test_stored_results_are_those_of_the_run(column):
    stored = read_results(column.folder)
    assert stored.history["fill.settlement_m"] == pytest.approx(column.history["fill.settlement_m"])
    assert stored.field_times == pytest.approx(column.field_times)


def test_vtk_reads_the_files_as_we_do(column):
    reader = pyvista.get_reader(column.folder / "fields.pvd")
    reader.set_active_time_point(3)
    theirs, ours = reader.read()[0], column.field(3)
    assert np.array_equal(theirs.cells, ours.cells)
    assert theirs.compute_cell_sizes()["Area"].sum() == pytest.approx(0.5)
    for name in ours.array_names:
        assert np.array_equal(theirs[name], ours[name], equal_nan=True)


@pytest.mark.parametrize("time_factor", [0.003, 0.03, 0.1, 0.37, 1.0])
def test_a_line_at_any_time_follows_terzaghi(column, time_factor):
    line = read_results(column.folder).sample((0.13, 0), (0.4, -1), 1e7 * time_factor, points=41)
    roots = np.pi * (np.arange(100)[:, None] + 0.5)
    terms = 200 / roots * np.sin(-roots * line["z_m"]) * np.exp(-(roots**2) * time_factor)
    exact = terms.sum(axis=0)
    assert line["excess_pore_pressure_kPa"] == pytest.approx(exact, abs=1.5)
    assert line["sigma_v_eff_kPa"] == pytest.approx(100 - 8 * line["z_m"] - exact, abs=1.5)


def test_outside_the_ground_there_is_no_value(column):
    line = column.sample((0, 1), (0, -1), points=5)
    assert np.isnan(line["q_kPa"]).tolist() == [True, True, False, False, False]
    with pytest.raises(ResultsError, match="misses the ground"):
        column.sample((0, 1), (0, 2))
    with pytest.raises(ResultsError, match="outside the run"):
        column.sample((0, 0), (0, -1), 4e7)


def test_the_answers_are_terzaghis(column):
    answers = column.summary["answers"]
    assert answers["settlement_m"] == pytest.approx(0.1, rel=2e-3)
    assert answers["differential_settlement_m"] == 0
    assert answers["t50_s"] == pytest.approx(0.1967e7, rel=0.01)
    assert answers["t90_s"] == pytest.approx(0.848e7, rel=0.01)
    assert answers["peak_excess_pore_pressure_kPa"] == pytest.approx(100, rel=1e-3)
    assert answers["consolidated"]


@pytest.mark.parametrize("name", ["summary.json", "record.json", "history.csv", "fields/0001.vtu"])
def test_a_file_that_is_cut_short_is_named(column, tmp_path, name):
    folder = shutil.copytree(column.folder, tmp_path / "copy")
    content = (folder / name).read_bytes()
    (folder / name).write_bytes(content[: len(content) // 2])
    with pytest.raises(ResultsError, match=f"{name[-8:]}: it is .*damaged"):
        read_results(folder).field(1)


def test_a_later_format_is_refused(column, tmp_path):
    path = shutil.copytree(column.folder, tmp_path / "copy") / "record.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format": 2}), encoding="utf-8")
    with pytest.raises(ResultsError, match="Upgrade clayfem"):
        read_results(path.parent)
