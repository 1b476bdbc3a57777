"""A sweep that the first release began: it made two of the four runs."""

import json
import shutil

import pytest

import clayfem
from clayfem.api import studies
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
    for module in ("api.study_run", "studies.runners.job", "studies.sweep.journal"):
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
