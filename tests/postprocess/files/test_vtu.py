"""Fields through pyvista: in a child process, in this one, and while it is still loading."""

import subprocess
import sys

import numpy as np
import pytest
import pyvista

import clayfem
from clayfem.postprocess.files import field_files
from clayfem.postprocess.files.vtu import read_vtu
from clayfem.runs import recording
from support import MESHES, ROOT, example

QUICK = {"solver.times": [1e4, 1e5, 1e6], "output.report": False}


def assert_alike(grid, other):
    assert sorted(grid.array_names) == sorted(other.array_names)
    for name in grid.array_names:
        np.testing.assert_allclose(grid[name], other[name], rtol=1e-9, atol=1e-9)
    assert np.array_equal(grid.points, other.points)
    assert np.array_equal(grid.cells, other.cells)


def test_a_child_writes_the_fields_so_that_the_run_never_loads_pyvista(tmp_path):
    file = example("terzaghi") | {"mesh": {"file": str(MESHES / "mixed2-named-abaqus.inp")}}
    file["layer"], folder = [{"name": "ground", "material": "clay"}], tmp_path / "粘土 é"
    script = (
        f"import sys, clayfem; clayfem.run({file!a}, sys.argv[1], overrides={QUICK})\n"
        "assert 'pyvista' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, folder], check=True)
    in_memory, stored = clayfem.run(file, overrides=QUICK), clayfem.read_results(folder)
    paths = sorted(folder.glob("fields/*.vtu"))
    assert len(paths) == len(in_memory.field_times) > 2
    for index, path in enumerate(paths):
        assert_alike(pyvista.read(path), in_memory.field(index))
        assert_alike(stored.field(index), in_memory.field(index))


def test_the_first_releases_fields_read_as_vtk_reads_them():
    paths = sorted((ROOT / "tests/app/format-1").rglob("*.vtu"))
    assert paths
    for path in paths:
        assert_alike(read_vtu(path).grid(), pyvista.read(path))


def test_no_checkpoint_lists_a_frame_that_is_not_on_disk(tmp_path, monkeypatch):
    counts = []

    def write_checkpoint(path, content, original=recording.write_checkpoint):
        counts.append(len(list(tmp_path.glob("fields/*.vtu"))))
        original(path, content)

    monkeypatch.setattr(field_files, "writer_is_ready", lambda: False)
    monkeypatch.setattr(recording, "write_checkpoint", write_checkpoint)
    results = clayfem.run(example("terzaghi"), tmp_path, overrides=QUICK)
    assert counts == [len(results.field_times)]


def test_ctrl_c_while_pyvista_loads_keeps_the_frames_so_far(tmp_path, monkeypatch):
    def append_row(path, row, original=recording.append_row):
        original(path, row)
        if row["time_s"] >= 1e5:
            raise KeyboardInterrupt

    monkeypatch.setattr(field_files, "writer_is_ready", lambda: False)
    monkeypatch.setattr(recording, "append_row", append_row)
    with pytest.raises(KeyboardInterrupt):
        clayfem.run(example("terzaghi"), tmp_path, overrides=QUICK)
    results = clayfem.read_results(tmp_path)
    assert results.field_times[[0, -1]].tolist() == [0, 1e5]
    for index, time in enumerate(results.field_times):
        assert results.field(index)["time_s"] == time
