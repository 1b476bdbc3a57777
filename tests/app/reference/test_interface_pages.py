"""The reference pages name every command, flag and public name, and nothing that is not there."""

import inspect
import json
import re

import pytest

import clayfem
from support import ROOT, command

COMMANDS, PYTHON = (
    (ROOT / "docs" / "reference" / name).read_text("utf-8") for name in ("commands.md", "python.md")
)
PROMISED = json.loads((ROOT / "tests" / "app" / "promised.json").read_text("utf-8"))


def flags(text):
    return {*re.findall(r"(?<![\w-])--?[a-z][\w-]*", text)}


def section(page, heading):
    """The text from that heading to the next of any level."""
    found = re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#|\Z)", page, re.MULTILINE | re.DOTALL)
    assert found, f"no section {heading}"
    return found[1]


def offered(words, capsys):
    """The words and the flags of a command and of each command below it, from their help."""
    with pytest.raises(SystemExit):
        command(*words, "--help")
    text = capsys.readouterr().out
    usage = text.partition("\n\n")[0]
    below = re.findall(r"^    ([a-z][\w-]*)", text.removeprefix(usage), re.MULTILINE)
    if not below:
        yield " ".join(words), flags(usage)
    for word in below:
        yield from offered([*words, word], capsys)


def test_every_command_is_documented_with_its_flags(capsys):
    commands = dict(offered([], capsys))
    assert {*commands} == {*re.findall(r"^### `clayfem (.*)`", COMMANDS, re.MULTILINE)}
    assert {*commands} >= {*PROMISED["commands"]}
    assert {"--help", "--version", "--output"} <= flags(COMMANDS)
    for words, real in commands.items():
        own = flags(section(COMMANDS, f"`clayfem {words}`"))
        shared = flags(section(COMMANDS, "Laboratory commands")) if "lab " in words else set()
        assert real <= own | shared | {"-h", "-o"}, words
        assert own <= real, words


def as_documented(name, function):
    signature = inspect.signature(function)
    bare = [
        one.replace(annotation=one.empty)
        for one in signature.parameters.values()
        if one.name != "self"
    ]
    return f"`{name}{inspect.Signature(bare)}`"


@pytest.mark.parametrize("name", clayfem.__all__)
def test_every_public_name_is_documented_with_its_arguments(name):
    public = getattr(clayfem, name)
    if not inspect.isclass(public):
        assert as_documented(name, public) in PYTHON
        return
    text = section(PYTHON, f"`{name}`")
    for member in PROMISED["classes"][name]:
        found = getattr(public, member, None)
        assert (as_documented(member, found) if callable(found) else f"`{member}`") in text
    assert {*re.findall(r"^\| `(\w+)", text, re.MULTILINE)} <= {*PROMISED["classes"][name]}
