"""The public names document their arguments and results, and their examples are true."""

import doctest
import inspect
import re

import pytest

import clayfem
from clayfem.lab.readers.options import OPTIONS
from clayfem.models import LAWS
from clayfem.shaking.reports.report import ShakingResults
from clayfem.studies.results import StudyResults
from support import command

PUBLIC = {name: getattr(clayfem, name) for name in clayfem.__all__}
METHODS = {
    f"{kind.__name__}.{name}": member
    for kind in (clayfem.Results, clayfem.OwnLaw, StudyResults, ShakingResults)
    for name, member in vars(kind).items()
    if inspect.isfunction(member) and not name.startswith("_")
}
FUNCTIONS = {name: one for name, one in PUBLIC.items() if inspect.isfunction(one)} | METHODS
# The class's own example stands for the methods of OwnLaw.
WITH_EXAMPLE = PUBLIC | {name: one for name, one in METHODS.items() if "OwnLaw" not in name}


def section(thing, heading):
    found = re.search(rf"^{heading}:\n((?: .*\n?)+)", inspect.getdoc(thing), re.MULTILINE)
    return found[1] if found else ""


def entries(thing, heading, depth=1):
    return re.findall(rf"^ {{{4 * depth}}}\**(\w+): \S", section(thing, heading), re.MULTILINE)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_arguments_and_result(name):
    function = FUNCTIONS[name]
    parameters = [one for one in inspect.signature(function).parameters if one != "self"]
    assert entries(function, "Args") == parameters
    assert section(function, "Returns")
    if name in PUBLIC and name != "measured_in":
        assert "InputError" in entries(function, "Raises")


@pytest.mark.parametrize("method", OPTIONS)
def test_a_laboratory_function_documents_every_option(method):
    function = PUBLIC[f"lab_{method.replace('-', '_')}"]
    assert entries(function, "Args", depth=2) == [option.name for option in OPTIONS[method]]


def test_results_document_their_attributes():
    plain = clayfem.Results({}, {})
    attributes = {name for name in vars(plain) if not name.startswith("_")}
    assert attributes == {*entries(clayfem.Results, "Attributes")}
    for one in (StudyResults({}, {}, {}, None), ShakingResults({}, {}, None)):
        assert {*vars(one)} - {*vars(plain)} <= {*entries(type(one), "Attributes")}


@pytest.fixture
def own_laws_forgotten():
    before = dict(LAWS)
    yield
    LAWS.clear()
    LAWS.update(before)


@pytest.mark.usefixtures("own_laws_forgotten")
@pytest.mark.parametrize("name", WITH_EXAMPLE)
def test_an_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    """Those marked SKIP are only parsed."""
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(WITH_EXAMPLE[name])
    for example in re.findall(r"`clayfem example ([\w-]+)`", text):
        assert command("example", example) == 0
    names = {"clayfem": clayfem, "__name__": "example"}
    test = doctest.DocTestParser().get_doctest(text, names, name, None, None)
    assert [compile(example.source, name, "single") for example in test.examples]
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0
