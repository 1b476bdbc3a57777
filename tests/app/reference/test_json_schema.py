import json
import tomllib

import pytest
from jsonschema import Draft7Validator

from clayfem.inputs.examples import example_files, example_titles
from clayfem.reference.json_schema import json_schema
from support import ROOT, command, example


@pytest.fixture(scope="module")
def validator():
    Draft7Validator.check_schema(schema := json_schema())
    return Draft7Validator(schema)


@pytest.mark.parametrize(
    ("options", "name"), [("", "clayfem.schema.json"), ("--reference", "input.md")]
)
def test_what_is_published_is_current(capfdbinary, options, name):
    assert command("schema", *options.split()) == 0
    printed = capfdbinary.readouterr().out.decode("utf-8")
    published = (ROOT / "docs" / "reference" / name).read_text(encoding="utf-8")
    is_current = printed == published
    assert is_current, f"Run: clayfem schema {options} > docs/reference/{name}"


def test_every_key_has_a_description(validator):
    assert not [
        f"{name}.{key}"
        for name, table in validator.schema["definitions"].items()
        for key, own in table["properties"].items()
        if not own.get("description")
    ]


def test_every_example_is_valid(validator):
    for name in example_titles():
        for file_name, content in example_files(name).items():
            if file_name.endswith(".toml"):
                tables = tomllib.loads(content.decode("utf-8"))
                validator.validate(json.loads(json.dumps(tables, default=str)))


def test_the_benchmark_cases_are_valid(validator):
    paths = sorted((ROOT / "benchmarks").rglob("*.toml"))
    assert paths
    for path in paths:
        validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("table", "key", "value", "is_valid"),
    [
        ("mesh", "radius", 3, True),
        ("mesh", "radius", "3 ft", True),
        ("mesh", "radius", -3, False),
        ("mesh", "radius", True, False),
        ("mesh", "raduis", 3, False),
        ("mesh", "divisions", [2, 3, 4], False),
        ("clay", "permeability", {"horizontal": 1e-8, "vertical": "1 m/year"}, True),
        ("clay", "permeability", {"horizontal": 1e-8}, False),
        ("clay", "kappa", 0.01, False),
        ("clay", "model", "mohr-coulomb", False),
        ("loads", "fill", {"settlement": "1 cm"}, True),
    ],
)
def test_an_editor_can_tell_right_from_wrong(validator, table, key, value, is_valid):
    file = example("terzaghi")
    tables = {"mesh": file["mesh"], "loads": file["stage"][0]["loads"], **file["material"]}
    tables[table][key] = value
    assert validator.is_valid(file) == is_valid


@pytest.mark.parametrize(
    ("parameters", "is_valid"),
    [
        ('"mesh.refine" = [0, 1]', True),
        ("material.clay.young = { min = 1, max = 2, count = 3 }", True),
        ('"material.clay.young" = { min = 1, mxa = 2 }', False),
    ],
)
def test_a_sweeps_parameters(validator, parameters, is_valid):
    sweep = tomllib.loads(f"[sweep.parameters]\n{parameters}")
    assert validator.is_valid(example("terzaghi") | sweep) == is_valid


def test_both_are_written_to_a_folder(tmp_path):
    assert command("schema", "-o", tmp_path) == 0
    assert json.loads((tmp_path / "clayfem.schema.json").read_bytes()) == json_schema()
    assert "`variable_kappa.start`" in (tmp_path / "input-reference.md").read_text("utf-8")
