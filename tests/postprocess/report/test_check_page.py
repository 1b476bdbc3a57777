import json

import pytest

from clayfem.inputs.examples import example_files
from support import command


@pytest.fixture(autouse=True)
def _examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("terzaghi", "preload"):
        (tmp_path / f"{name}.toml").write_bytes(example_files(name)[f"{name}.toml"])


def test_check_draws_the_section_its_stages_and_its_stresses(tmp_path):
    for title in ("first", "<i>site"):
        settings = "--set=mesh.coarseness=3", f"--set=title={title}"
        assert command("check", "preload.toml", "-o", "out", *settings) == 0
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    for words in ("Section", "Stage: second lift", "Initial stresses at", "&lt;i&gt;site"):
        assert words in page
    assert "<i>" not in page
    assert "Not reached" not in page
    assert json.loads((tmp_path / "out" / "summary.json").read_bytes())["hand_check"]["r_m"] == 0


def test_check_leaves_results_as_they_are(tmp_path):
    assert command("run", "terzaghi.toml", "-o", "out", "--set=output.fields=false") == 0
    before = {path: path.read_bytes() for path in (tmp_path / "out").glob("[!.]*")}
    pushed = "load.fill.kind=rigid", "stage.consolidation.loads.fill={settlement=0.01}"
    assert command("check", "terzaghi.toml", "-o", "out", *(f"--set={s}" for s in pushed)) == 0
    assert {path: path.read_bytes() for path in before} == before
    assert "fill: pushed" in (tmp_path / "out" / "check.html").read_text("utf-8")
    assert command("report", "out") == 0


def test_check_leaves_a_report_of_the_users_own(tmp_path):
    (tmp_path / "report.html").write_bytes(b"mine")
    assert command("check", "terzaghi.toml", "-o", ".") == 0
    assert (tmp_path / "report.html").read_bytes() == b"mine"
    assert "fill: 100 kPa" in (tmp_path / "check.html").read_text("utf-8")
