"""A sweep that the first release began: it made two of the four runs."""

import json
import shutil
import sys
import types

import pytest

import clayfem
from clayfem.api import studies
from clayfem.models import LAWS
from support import ROOT

SETTLEMENT = "fill.settlement_m"


@pytest.fixture
def resume(tmp_path, monkeypatch):
    """Goes on with the stored sweep, and gives its results and the moduli of the runs made."""
    shutil.copytree(ROOT / "tests" / "app" / "format-1" / "sweep", tmp_path, dirs_exist_ok=True)
    perform, made = studies.perform, []

    def counted(job, task):
        made.extend(task.settings.values())
        return perform(job, task)

    def resume():
        made.clear()
        return clayfem.sweep(tmp_path / "sweep.toml", tmp_path / "interrupted", workers=1), made

    monkeypatch.setattr(studies, "perform", counted)
    return resume


def lines(folder):
    text = (folder / "interrupted" / "finished-runs.jsonl").read_text("utf-8")
    return [json.loads(line) for line in text.splitlines()]


def test_it_resumes_without_repeating_a_finished_run(resume, tmp_path):
    stored = lines(tmp_path)
    results, made = resume()
    assert made == [2000, 4000]
    assert (results.summary["resumed_runs"], results.summary["completed_runs"]) == (2, 4)
    kept = [line["curves"]["columns"][SETTLEMENT][-1] for line in stored]
    assert results.table[SETTLEMENT][:2].tolist() == kept
    # With no Poisson effect, 1 m of clay settles by 100 kPa over its modulus.
    assert results.table[SETTLEMENT] == pytest.approx([0.2, 0.1, 0.05, 0.025], rel=1e-3)
    for old, new in zip(stored, lines(tmp_path), strict=False):
        assert all(new[name] == old[name] for name in ("key", "status", "wall_s", "curves"))
    assert resume()[1] == []


def test_a_later_release_says_which_runs_are_not_its_own(resume, monkeypatch):
    for module in ("runs.study_run", "studies.runners.job", "studies.sweep.journal"):
        monkeypatch.setattr(f"clayfem.{module}.installed_version", lambda: "9.0")
    for expected in ([2000, 4000], []):
        results, made = resume()
        assert made == expected
        counts = [text.count("kept from clayfem 0.1.0") for text in results.table["warnings"]]
        assert counts == [1, 1, 0, 0]
        assert any(
            "in 2 of the runs, the result is kept" in one for one in results.summary["warnings"]
        )


def test_a_changed_load_table_makes_every_run_again(resume, tmp_path):
    (tmp_path / "loads.csv").write_text("time (days),pressure (kPa)\n0,0\n1,50\n", "utf-8")
    assert resume()[1] == [500, 1000, 2000, 4000]


LAW = """
import numpy as np
import clayfem
import trial_moduli
SHEAR = 0.5

def stiffness(young):
    return trial_moduli.scaled(young) * np.diag([1, 1, 1, SHEAR])

class Base(clayfem.OwnLaw):
    def respond(self, stress, state, strain, duration):
        tangent = stiffness(self.young * self.factor)
        return stress + strain @ tangent, tangent, state

class Trial(Base):
    name = "trial"
    young: float
    factor: float = 1.0
"""


@pytest.fixture
def swept(column, tmp_path, monkeypatch):
    """Defines a law as a notebook would, sweeps it, and gives the results."""
    column["material"]["clay"] = {
        "model": "trial",
        "young": 1,
        "unit_weight": 18,
        "permeability": 1,
    }
    column["layer"][0]["k0"] = 0.5
    column["stage"] = [{"drained": True, "loads": {"fill": 100}}]
    column["sweep"] = {"parameters": {"material.clay.young": [1000, 2000]}}
    column["output"] = {"report": False}

    def sweep(old="", new=""):
        helper = types.ModuleType("trial_moduli")
        helper.__file__ = str(tmp_path / "trial_moduli.py")
        exec("def scaled(x):\n    return 1 * x".replace(old, new), vars(helper))
        monkeypatch.setitem(sys.modules, "trial_moduli", helper)
        exec(LAW.replace(old, new), {"__name__": "__main__"})
        return clayfem.sweep(column, tmp_path / "interrupted", workers=1)

    yield sweep
    del LAWS["trial"]


@pytest.mark.parametrize(
    ("old", "new", "resumed", "settlement"),
    [
        ("SHEAR = 0.5", "# a remark\nOTHER = 3\nSHEAR = 0.5", 2, 0.1),
        ("SHEAR = 0.5", "SHEAR = 0.4", 0, 0.1),
        ("self.young *", "2 * self.young *", 0, 0.05),
        ("[1, 1, 1,", "[1, 2, 1,", 0, 0.05),
        ("float = 1.0", "float = 2.0", 0, 0.05),
        ("1 * x", "2 * x", 0, 0.05),
    ],
)
def test_runs_are_made_again_if_the_code_of_an_own_law_has_changed(
    swept, old, new, resumed, settlement
):
    swept()
    results = swept(old, new)
    assert results.summary["resumed_runs"] == resumed
    assert results.table[SETTLEMENT][0] == pytest.approx(settlement)


def test_runs_of_an_own_law_whose_code_was_not_recorded_are_kept_with_a_warning(swept, tmp_path):
    swept()
    old = [{key: line[key] for key in line if key != "law_code"} for line in lines(tmp_path)]
    text = "".join(json.dumps(line) + "\n" for line in old)
    (tmp_path / "interrupted" / "finished-runs.jsonl").write_text(text, "utf-8")
    summary = swept().summary
    assert summary["resumed_runs"] == 2
    assert any("did not record the code" in one for one in summary["warnings"])
