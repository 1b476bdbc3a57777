"""The cut-away body, and its rendering."""

import json
import subprocess

import numpy as np
import pytest
from PIL import Image

import clayfem
from clayfem.postprocess.view3d import rendering
from support import command, example


def test_the_body_is_three_quarters_of_a_cylinder(plate):
    body = clayfem.cutaway(plate, "10 days", magnification=0)
    assert body.volume == pytest.approx(0.75 * np.pi * 2**2, rel=2e-3)
    line = plate.sample((0, 0), (0, -1), 864_000)
    assert body["settlement"].max() == pytest.approx(line["settlement_m"][0])


def test_plane_strain_is_drawn_out():
    overrides = {"geometry": "plane-strain", "solver.tolerance": 0.01}
    body = clayfem.cutaway(clayfem.run(example("terzaghi"), overrides=overrides))
    assert body.volume == pytest.approx(0.5 * 0.3 * 0.9, rel=2e-3)


def test_a_picture_is_rendered(plate, tmp_path, capsys):
    status = command("view", plate.folder, "--picture", "-o", tmp_path)
    error = capsys.readouterr().err
    if status == 3 and "renderer failed." in error:
        pytest.skip("this machine has no OpenGL")
    assert status == 0, error
    with Image.open(tmp_path / "3d-pore-pressure.png") as picture:
        red, _, blue = np.asarray(picture.convert("RGB"), int)[: picture.height * 3 // 4].T
    assert (blue - red > 50).mean() > 0.005


def test_without_opengl_only_the_picture_is_lost(plate, tmp_path, capsys, monkeypatch):
    def crash(arguments, **_):
        return subprocess.CompletedProcess(arguments, -11, "", "")

    monkeypatch.setattr(rendering.subprocess, "run", crash)
    assert command("view", plate.folder, "--animation", "-o", tmp_path) == 3
    assert "libosmesa6" in capsys.readouterr().err
    assert not list(tmp_path.glob("*.gif"))
    assert json.loads((tmp_path / "summary.json").read_bytes())["status"] == "stopped"
