"""Checkpoints and records of format 1 under today's code, and the names that are stored."""

import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import clayfem
from clayfem.fem import restart
from clayfem.fem.analysis import Progress
from clayfem.fem.stages.stepping import StepHistory
from clayfem.fem.state import Balance, State
from clayfem.inputs.build import case
from clayfem.inputs.schema.ground import WaterTable
from clayfem.postprocess.files.checkpoint import read_checkpoint, write_checkpoint
from clayfem.postprocess.files.record import RunRecord

FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture
def site(tmp_path):
    return Path(shutil.copytree(FORMAT_1 / "interrupted", tmp_path / "site"))


def resumed(site, **overrides):
    return clayfem.run(site / "site.toml", site / "results", overrides=overrides, resume=True)


def test_a_run_interrupted_in_format_1_ends_as_that_version_did(site, monkeypatch):
    monkeypatch.delattr(case, "generate_mesh")  # the mesh is the checkpoint's
    history = resumed(site).history
    with (site / "unbroken.csv").open(encoding="utf-8-sig") as file:
        names = file.readline().strip().split(",")
        columns = dict(zip(names, np.genfromtxt(file, delimiter=",").T, strict=True))
    for name in set(names) - {"stage"}:
        size = np.abs(columns[name]).max()
        assert history[name] == pytest.approx(columns[name], abs=1e-6 * size + 1e-9), name


@pytest.mark.parametrize("is_rewritten", [False, True])
def test_a_changed_default_does_not_resume_unnoticed(site, monkeypatch, is_rewritten):
    if is_rewritten:
        resumed(site)
    monkeypatch.setattr(WaterTable.model_fields["unit_weight"], "default", 10.0)
    with pytest.raises(clayfem.InputError, match=r"water\.unit_weight: it differs"):
        resumed(site)
    assert resumed(site, **{"water.unit_weight": 9.81}).summary["status"] == "completed"


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("layer.crust.thickness", 2, "layer.crust.thickness"),
        ("layer.crust.name", "top", "layer.crust"),
        ("layer.soft clay.pop", None, "layer.soft clay.pop"),
        ("material.clay.attraction", 1, "material.clay.attraction"),
        ("material.clay.model", "sekiguchi-ohta", "material.clay.model"),
        ("stage.1.loads.road", {"table": [[0, 0], ["5 days", 6]]}, "stage.1.loads.road.table"),
    ],
)
def test_format_1_refuses_another_input(site, key, value, named):
    with pytest.raises(clayfem.InputError, match=f"{named}: it differs"):
        resumed(site, **{key: value})


def test_a_change_that_holds_only_defaults_is_noticed(site):
    resumed(site)
    with pytest.raises(clayfem.InputError, match=r"stage\.wait\.drains: it differs"):
        resumed(site, **{"stage.wait.drains": {"wicks": "open"}})


def names_in(content, path=""):
    for name, value in content.items():
        yield f"{path}/{name}"
        if isinstance(value, dict):
            yield from names_in(value, f"{path}/{name}")


def test_the_migration_gives_the_names_that_are_written_today(site):
    old = read_checkpoint(site / "results" / "checkpoint.npz")
    resumed(site)
    new = read_checkpoint(site / "results" / "checkpoint.npz")
    assert new["format"] == 2
    assert {name for name in names_in(old) if "before_stage/" not in name} <= {*names_in(new)}
    assert {name: list(own) for name, own in old["mesh"]["regions"].items()} == {
        name: list(own) for name, own in new["mesh"]["regions"].items()
    }
    assert {key: new["input"][key] for key in old["input"]} == old["input"]


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (State, restart.STATE),
        (Balance, restart.BALANCE),
        (Progress, restart.PROGRESS),
        (StepHistory, restart.STEP_HISTORY),
    ],
)
def test_every_field_of_a_run_has_a_stored_name(kind, names):
    assert {field.name for field in dataclasses.fields(kind)} == {*names.values()}


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content["mesh"].update(cells=content["mesh"]["cells"] + 10**6),
        lambda content: content["mesh"].update(nodes=content["mesh"]["nodes"][:, 0]),
        lambda content: content["solver"]["progress"]["state"].update(strain=np.zeros(3)),
        lambda content: content["solver"]["progress"].pop("interval"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_called_damaged(site, damage):
    path = site / "results" / "checkpoint.npz"
    content = read_checkpoint(path)
    damage(content)
    write_checkpoint(path, content)
    with pytest.raises(clayfem.InputError, match="damaged"):
        resumed(site)


def test_a_later_format_asks_for_an_upgrade(site):
    write_checkpoint(site / "results" / "checkpoint.npz", {"format": 99})
    with pytest.raises(clayfem.InputError, match="Upgrade clayfem"):
        resumed(site)


def test_a_record_of_format_1_keeps_every_name():
    stored = json.loads((FORMAT_1 / "results" / "record.json").read_bytes())
    again = json.loads(RunRecord.model_validate(stored).model_dump_json())
    assert {*names_in(stored)} <= {*names_in(again)}
    assert again["segment_ends"] == stored["segment_ends"]
