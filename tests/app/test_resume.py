"""Checkpoints: a resumed run equals an unbroken one, and a stranger's is refused."""

import json
import subprocess
import sys

import numpy as np
import pytest

import clayfem
from clayfem.runs import recording
from sites import CLAY, DAY, footing, site
from support import command

STAGES = [
    {"name": "fill", "duration": 30 * DAY, "ramp": 10 * DAY, "place": "lift"},
    {"name": "wait", "loads": {"footing": 15}, "until": {"consolidation": 0.6}},
    {"name": "unload", "duration": 5 * DAY, "remove": "lift", "drains": {"wicks": -20}},
]
# Dies, as by a kill, at the given row.
KILLED = """
import os, sys, clayfem
from clayfem.runs.recording import Recording
keep = Recording._keep
def dying(self, state):
    keep(self, state)
    self._next_checkpoint = 0.0
    if len(self._rows) == int(sys.argv[3]):
        os._exit(9)
Recording._keep = dying
clayfem.run(sys.argv[1], sys.argv[2])
"""


def problem(stages=STAGES):
    wicks = {"name": "wicks", "spacing": 2, "pattern": "square", "diameter": 0.05, "depth": 3.2}
    return footing(
        CLAY | {"ck": 0.7},
        *stages,
        kind="rigid",
        fill=[{"name": "lift", "material": "sand", "thickness": 0.5, "radius": 6, "slope": 2}],
        drain_field=[wicks],
        output={"report": False},
        solver={"tolerance": 2e-3},
    )


def assert_same(resumed, unbroken):
    assert list(resumed.history["stage"]) == list(unbroken.history["stage"])
    for name in unbroken.history.keys() - {"stage"}:
        assert resumed.history[name] == pytest.approx(unbroken.history[name], rel=1e-12, abs=1e-12)
    assert resumed.summary | {"wall_s": 0} == unbroken.summary | {"wall_s": 0}
    assert list(resumed.field_times) == list(unbroken.field_times)
    for name in ("history.csv", "fields.pvd"):
        assert (resumed.folder / name).read_bytes() == (unbroken.folder / name).read_bytes()


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return clayfem.run(problem(), tmp_path_factory.mktemp("unbroken"))


def test_a_killed_run_resumes_to_the_same_results(tmp_path, unbroken):
    path, folder = tmp_path / "site.toml", tmp_path / "out"
    path.write_text((unbroken.folder / "input-as-run.toml").read_text("utf-8"), "utf-8")
    killed = subprocess.run([sys.executable, "-c", KILLED, path, folder, "48"], check=False)
    assert killed.returncode == 9
    assert json.loads((folder / "summary.json").read_bytes())["status"] == "stopped"
    assert command("run", path, "-o", folder, "--resume") == 0
    assert (folder / "history.csv").read_bytes() == (unbroken.folder / "history.csv").read_bytes()


@pytest.mark.parametrize("share", [0.0, 0.3, 0.6, 0.95])
def test_an_interrupted_run_resumes_from_any_checkpoint(tmp_path, monkeypatch, unbroken, share):
    keep = recording.Recording._keep

    def interrupted(self, state):
        keep(self, state)
        self._next_checkpoint = 0.0
        if len(self._rows) > share * unbroken.summary["steps"]:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(recording.Recording, "_keep", interrupted)
        with pytest.raises(KeyboardInterrupt):
            clayfem.run(problem(), tmp_path)
    assert_same(clayfem.run(problem(), tmp_path, resume=True), unbroken)


def test_a_run_goes_on_with_added_stages(tmp_path, unbroken):
    clayfem.run(problem(STAGES[:1]), tmp_path)
    clayfem.run(problem(STAGES[:2]), tmp_path, resume=True)
    assert_same(clayfem.run(problem(), tmp_path, resume=True), unbroken)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("material.clay.kappa", 0.03),
        ("stage.fill.ramp", DAY),
        ("mesh.refine", 1),
        ("drain_field.wicks.spacing", 1),
        ("output.times", [DAY]),
    ],
)
def test_a_checkpoint_of_another_problem_is_refused_and_kept(unbroken, key, value):
    def contents():
        return {path: path.read_bytes() for path in unbroken.folder.rglob("*.*") if path.is_file()}

    before = contents()
    with pytest.raises(clayfem.InputError, match=f"{key}: it differs"):
        clayfem.run(problem(), unbroken.folder, overrides={key: value}, resume=True)
    assert contents() == before


def test_there_must_be_a_checkpoint(tmp_path):
    with pytest.raises(clayfem.InputError, match=r"no checkpoint\.npz"):
        clayfem.run(problem(), tmp_path / "none", resume=True)
    assert not (tmp_path / "none").exists()


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_a_damaged_or_pickled_checkpoint_is_refused_and_runs_no_code(tmp_path):
    short = problem([{"duration": DAY}])
    clayfem.run(short, tmp_path)
    path = tmp_path / "checkpoint.npz"
    whole = path.read_bytes()
    np.savez(path, header=np.array([Trap(tmp_path / "sprung")], object))
    for content in (path.read_bytes(), whole[: len(whole) // 2], b""):
        path.write_bytes(content)
        with pytest.raises(clayfem.InputError, match="damaged"):
            clayfem.run(short, tmp_path, resume=True)
    assert not (tmp_path / "sprung").exists()


def deck(path, order=(0, 1, 2, 3), lower=(1, 2), width=1.0):
    """A column of four elements in two layers, listed in this order."""
    nodes = [f"{2 * z + r + 1}, {r * width}, {z - 4}" for z in range(5) for r in (0, 1)]
    cells = [f"{e + 1}, {2 * e + 1}, {2 * e + 2}, {2 * e + 4}, {2 * e + 3}" for e in order]
    sets = {"lower": lower, "upper": {1, 2, 3, 4} - {*lower}}
    groups = [f"*Elset, elset={name}\n{', '.join(map(str, own))}" for name, own in sets.items()]
    path.write_text("\n".join(["*Node", *nodes, "*Element, type=CAX4", *cells, *groups]), "utf-8")


def test_a_mesh_file_may_come_in_another_order_but_may_not_change(tmp_path):
    path, out = tmp_path / "column.inp", tmp_path / "out"
    stages = [{"duration": DAY, "loads": {"wide": 20}}, {"duration": 9 * DAY}]
    layers = [{"name": name, "material": "clay"} for name in ("upper", "lower")]
    column = site(CLAY, *stages, mesh={"file": str(path)}, layer=layers, initial={"surcharge": 9})
    deck(path)
    whole = clayfem.run(column)
    clayfem.run(column | {"stage": stages[:1]}, out)
    for change in ({"width": 1.01}, {"lower": [1]}):
        deck(path, **change)
        with pytest.raises(clayfem.InputError, match="the mesh: it differs"):
            clayfem.run(column, out, resume=True)
    deck(path, order=(3, 1, 0, 2))
    resumed = clayfem.run(column, out, resume=True)
    assert list(resumed.history["top.settlement_m"]) == list(whole.history["top.settlement_m"])


def test_files_that_the_user_has_edited_are_kept(tmp_path):
    clayfem.run(problem(STAGES[:1]), tmp_path)
    edited = {}
    for name in ("history.csv", "input-as-run.toml", "summary.json"):
        edited[name] = (tmp_path / name).read_bytes() + b"# my note\n"
        (tmp_path / name).write_bytes(edited[name])
    for _ in range(2):
        clayfem.run(problem(STAGES[:2]), tmp_path, resume=True)
    assert {path.name: path.read_bytes() for path in tmp_path.glob("earlier-*/*")} == edited
    assert clayfem.read_results(tmp_path).history["stage"][-1] == "wait"
