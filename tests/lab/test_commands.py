import json
import re
import shlex
import tomllib

import pytest

import clayfem
from clayfem.inputs.examples import example_command, example_files, example_titles
from clayfem.runs.cases import prepare_case
from mutations import damaged, seeds
from support import command, example

from .helpers import refusal, shipped, warned

EXAMPLES = [name for name in example_titles() if name.startswith("lab-")]


@pytest.mark.parametrize("name", [*EXAMPLES, "plasticity"])
def test_each_command_draws_and_writes_a_material_that_run_takes(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "clayfem lab plasticity --ip 51 --stress 100"
    if name in EXAMPLES:
        assert command("example", name) == 0
        line = example_command(name)
        assert b"synthetic" in example_files(name)[f"{name}.csv"]
    assert command(*shlex.split(line)[1:]) == 0
    folder = tmp_path / f"{name}-parameters"
    assert "<svg" in (folder / "report.html").read_text(encoding="utf-8")
    assert (folder / "construction.png").stat().st_size > 10_000
    text = (folder / "material.toml").read_text(encoding="utf-8")
    values = [line for line in text.splitlines() if " = " in line and not line.startswith("model")]
    assert all("# " in line for line in values)
    site = example("tank") | tomllib.loads(text)
    prepare_case(site, {"mesh.divisions": [4, 2]})
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert summary["status"] == "completed"
    assert summary["material"] == site["material"]["clay"]
    assert warned(summary, "material.toml assumes")
    if site["material"]["clay"]["model"] == "sekiguchi-ohta":
        assert '"s-clay1s"' in text
        prepare_case(site, {"mesh.divisions": [4, 2], "material.clay.model": "s-clay1s"})


def test_a_refusal_exits_with_2_and_writes_nothing(saved, tmp_path, capsys):
    path = saved({"Stress (kPa)": [10, 20, 40], "e": [1.2, 1.1, 1.0]})
    assert command("lab", "oedometer", path, "-o", tmp_path / "out") == 2
    assert f"{path}: too few points" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_options_reach_the_material_and_an_idle_one_is_named(tmp_path):
    found = clayfem.lab_disturbance(
        shipped("lab-disturbance", tmp_path),
        unit_weight="1.6 g/cm3",
        permeability="1e-7 cm/s",
        at=5,
    ).summary
    assert found["material"]["unit_weight"] == 15.691
    assert found["material"]["permeability"] == 1e-9
    assert warned(found, "--at has no effect")
    with refusal('stres: unknown option. Did you mean "stress"'):
        clayfem.lab_plasticity(ip=30, stres=100)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("method", "name", "options"),
    [
        ("oedometer", "lab-oedometer", {}),
        ("oedometer", "lab-oedometer.step", {}),
        ("disturbance", "lab-disturbance", {"residual": 12.5}),
        (
            "disturbance",
            "lab-disturbance",
            {"residual": 12.5, "preconsolidation": 100, "refit": True},
        ),
        ("simple_shear", "lab-simple-shear", {}),
        ("bender", "lab-bender", {"distance": 0.1}),
        ("anisotropy", "lab-anisotropy", {}),
        ("triaxial", "lab-triaxial", {}),
    ],
)
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, method, name, options):
    clean, path = example_files(name.split(".")[0])[f"{name}.csv"], tmp_path / "damaged.csv"
    function = getattr(clayfem, f"lab_{method}")
    for chance in seeds(8):
        path.write_bytes(damaged(clean, chance))
        outcome = result_or_error(function, path, **options)
        if isinstance(outcome, str):
            assert_is_clear(outcome, path)
        else:
            assert outcome.summary["status"] == "completed"
            assert outcome.summary["headlines"]
            json.dumps(outcome.summary, allow_nan=False)
    # Random damage may leave every file readable. This cannot be.
    *head, last = clean.decode("utf-8").splitlines()
    path.write_text(
        "\n".join([*head[:-1], re.sub(r"[^,]+(?=,*$)", "1.2.3", head[-1]), last]), "utf-8"
    )
    text = result_or_error(function, path, tmp_path / "out", **options)
    assert_is_clear(text, path)
    assert f"line {len(head)}" in text
    assert '"1.2.3"' in text
    assert not (tmp_path / "out").exists()


def result_or_error(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except clayfem.InputError as error:
        return str(error)


def assert_is_clear(text, path):
    """It names the file, and has a sentence for the cause and another for the mend."""
    assert text.startswith(str(path)), text
    assert re.search(r"[.?] [A-Z].*[.?]$", text), text
    assert not re.search(r"Error|Traceback|numpy|\bnan\b|\bNone\b", text.replace(str(path), "")), (
        text
    )


@pytest.mark.parametrize("gap", ["", "-"])
def test_an_empty_column_is_named(tmp_path, gap):
    path = tmp_path / "test.csv"
    rows = "".join(f"{25 * 2**step},{gap}\n" for step in range(8))
    path.write_text(f"Stress (kPa),Void ratio\n{rows}", encoding="utf-8")
    with pytest.raises(clayfem.InputError, match='the column "Void ratio" is empty'):
        clayfem.lab_oedometer(path)
