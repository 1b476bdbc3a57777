"""Bad input on the command line: status 2; the key, the cause and the mend; nothing written."""

import json
import re
import subprocess
import sys

import pytest

from clayfem.fem import analysis
from clayfem.inputs.examples import example_files
from support import MESHES, command

TANK = example_files("tank")["tank.toml"].decode("utf-8")
TRIAXIAL = example_files("triaxial")["triaxial.toml"].decode("utf-8")
SUPPORT = '[[support]]\non = "side"\nfix = "r"\n[[load]]'


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    def refusal(text, verb="run", *options):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "in.toml").write_text(text, encoding="utf-8")
        assert command(verb, "in.toml", *options) == 2
        assert [path.name for path in tmp_path.iterdir()] == ["in.toml"]
        return capsys.readouterr().err.splitlines()[-1]

    return refusal


@pytest.mark.parametrize(
    ("old", "new", "key", "cause", "mend"),
    [
        ("kappa =", "kapa =", "material.clay.kapa", "unknown key", 'Did you mean "kappa"'),
        ("[mesh]", "[mseh]", "mseh", "unknown key", 'Did you mean "mesh"'),
        ('"12 m"', '"12 kPa"', "layer.soft clay.thickness", "a stress, not a length", '"2.5 m"'),
        ("= 0.04", "= 0.4", "material.clay.kappa", "not below lambda", "Lower kappa"),
        ('"-6 m"', '"6 m"', "probe.mid-depth.at", "outside the mesh", "depth is negative"),
        ('[0, "10 m"]', "[50, 60]", "load.tank.r", "picks nothing", "Give a range within"),
        ('"top"', '"tpo"', "load.tank.on", "no boundary is named", 'Did you mean "top"'),
        ("[[load]]", SUPPORT, "support", "nothing holds the ground", 'on = "bottom"'),
        ('"12 m"', '"12 m"\nk0 = 1.5', "layer.soft clay", "outside the yield surface", "k0"),
        ("e0 = 1.6", "", "material.clay.e0", "missing", "Add it"),
        ("= 0.3", "= 0.5", "material.clay.poisson", "out of range", "below 0.5"),
        ('"12 m"', "1e300", "layer.soft clay.thickness", "no physical value", "Give"),
        ("{ tank", "{ tnak", "stage.filling.loads.tnak", "no [[load]]", 'Did you mean "tank"'),
        ('radius = "40 m"', 'file = "no.msh"', "mesh.file", "cannot be read", "Check the path"),
    ],
)
def test_the_message_names_key_cause_and_mend(refusal, old, new, key, cause, mend):
    message = refusal(TANK.replace(old, new, 1), "run", "-o", "out")
    assert re.match(".*".join(map(re.escape, (f"error: in.toml: {key}: ", cause, mend))), message)


def test_bad_element_tests_and_overrides(refusal):
    assert "material.clay.kappa: 0.2 is not below" in refusal(
        TRIAXIAL, "element", "--set", "material.clay.kappa=0.2"
    )
    assert 'Did you mean "soft clay"' in refusal(TANK, "run", "--set", "layer.sotf clay.ocr=2")
    assert "no KEY=VALUE" in refusal(TANK, "run", "--set", "refine")
    assert 'Use "clayfem element"' in refusal(TRIAXIAL, "run")


def test_a_free_surface_without_attraction_gets_a_warning(tmp_path, capsys):
    (path := tmp_path / "in.toml").write_text(TANK, encoding="utf-8")
    assert command("check", path, "--set", "initial.surcharge=0") == 0
    assert re.search("warning: material.clay: .*stress-free.*attraction", capsys.readouterr().err)


def test_a_run_that_collapses_says_when_where_and_why(tmp_path, capsys):
    (path := tmp_path / "in.toml").write_text(TANK, encoding="utf-8")
    changes = ["mesh.divisions=[6, 3]", "stage.filling.loads.tank=900", "stage.filling.duration=0"]
    options = [word for change in [*changes, "output.report=false"] for word in ("--set", change)]
    assert command("run", path, "-o", tmp_path / "out", *options) == 3
    message = capsys.readouterr().err.splitlines()[-1]
    assert re.match(r'stopped at 0 s in stage "filling", with [\d.]+ kPa on tank: .*r = ', message)
    assert json.loads((tmp_path / "out" / "summary.json").read_bytes())["status"] == "stopped"
    assert len((tmp_path / "out" / "history.csv").read_bytes().splitlines()) > 3


def test_the_limit_on_steps_stops_a_run(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(analysis, "MAX_STEPS", 3)
    (path := tmp_path / "in.toml").write_bytes(example_files("terzaghi")["terzaghi.toml"])
    assert command("run", path, "-o", tmp_path / "out", "--set", "output.report=false") == 3
    assert "3 steps, the limit" in capsys.readouterr().err
    assert json.loads((tmp_path / "out" / "summary.json").read_bytes())["steps"] == 3


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")
def test_beyond_the_limits_nothing_is_taken_under_a_memory_cap(tmp_path):
    from limits import oversized

    cases = oversized(tmp_path)
    # The cap leaves 150 MB beyond what the program takes to start.
    script = (
        "import resource, sys, clayfem.api.analysis, clayfem.inputs.mesh.faults\n"
        "from clayfem.cli import main\n"
        "size = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (size + 150 * 10**6,) * 2)\n"
        "print([main(['run', path]) for path in sys.argv[1:]])"
    )
    paths = [path for path, _ in cases.values()]
    done = subprocess.run(
        [sys.executable, "-c", script, *paths], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == str([2] * len(cases)), done.stderr
    for line, (_, cause) in zip(done.stderr.splitlines(), cases.values(), strict=True):
        assert cause in line
    assert not list(tmp_path.glob("*-results"))


def test_check_shows_the_groups_of_a_mesh_that_the_file_names_wrongly(tmp_path, capsys):
    mesh = (MESHES / "quad4-named-41.msh").as_posix()
    text = TANK.replace('radius = "40 m"', f'file = "{mesh}"').replace('thickness = "12 m"', "")
    (path := tmp_path / "in.toml").write_text(text, encoding="utf-8")
    assert command("check", path, "-o", tmp_path) == 2
    printed = capsys.readouterr()
    assert "layer.soft clay.name: the mesh has no such region" in printed.err
    assert re.search(r'"upper clay" or "1" .* z from -0.5 to 0 m', printed.out)
    assert re.search(r'"surface" or "1" or "top" .* z = 0 m', printed.out)
    assert (tmp_path / "mesh.png").read_bytes().startswith(b"\x89PNG")
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    assert summary["status"] == "stopped"
    assert summary["regions"]["ground"] == summary["elements"]
    assert command("check", mesh) == 0
    assert '"middle" or "13"' in capsys.readouterr().out
