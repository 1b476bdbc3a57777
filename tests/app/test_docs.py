"""Every example, and every command in the docs, as a new user would run them."""

import re
import shlex
from pathlib import Path

import pytest

from clayfem.inputs.examples import example_command, example_titles
from support import ROOT, command

BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
HERE_DOCUMENT = r"cat (>>?) (\S+) <<'END'\n(.*?)^END\n"
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text("utf-8")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
# The README installs, and the page on a user's own law has a test that checks its numbers.
RUNNABLE = [
    name
    for name, text in PAGES.items()
    if BLOCK.search(text) and name not in ("README.md", "docs/guide/own-law.md")
]
REPORTING = {"run", "safety", "forecast", "report", "converge", "fit", "sweep", "shake", "lab"}


def reports():
    return {(path, path.stat().st_mtime_ns) for path in Path().rglob("report.html")}


def run_command(words):
    before = reports()
    assert command(*words) == 0, words
    if words[0] in REPORTING:
        written = [path for path, _ in reports() - before]
        assert len(written) == 1, f"{words} wrote {len(written)} reports"
        assert written[0].stat().st_size < 5e6
        assert "</html>" in written[0].read_text("utf-8")


def run_shell(text):
    """The few things that the docs ask of a shell, so that this runs on Windows too."""
    pieces = re.finditer(rf"{HERE_DOCUMENT}|([^\n]+)", text.replace("\\\n", ""), re.M | re.S)
    for mode, name, content, line in (piece.groups() for piece in pieces):
        if name:
            with Path(name).open("a" if mode == ">>" else "w", encoding="utf-8") as file:
                file.write(content)
        elif words := shlex.split(line, comments=True):
            assert words[0] == "clayfem", line
            run_command(words[1:])


@pytest.mark.parametrize("name", RUNNABLE)
def test_the_commands_of_a_page_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "page"}
    for language, text in BLOCK.findall(PAGES[name]):
        if language == "sh":
            run_shell(text)
        else:
            exec(text, names)


def is_run_by_a_page(example):
    line = re.escape(example_command(example)) + r"( -o \S+)?$"
    blocks = (text for name in RUNNABLE for _, text in BLOCK.findall(PAGES[name]))
    return any(re.search(line, text, re.MULTILINE) for text in blocks)


@pytest.mark.parametrize("name", [name for name in example_titles() if not is_run_by_a_page(name)])
def test_an_example_runs_as_it_says(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert command("example", name) == 0
    run_shell(capsys.readouterr().out.partition("Run it with: ")[2])
    (folder,) = (path.parent for path in tmp_path.glob("*/summary.json"))
    is_element_test = example_command(name).startswith("clayfem element")
    assert 0 < (folder / ("history.csv" if is_element_test else "report.html")).stat().st_size < 5e6


def prose(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.MULTILINE | re.DOTALL)


def links(name):
    """The file and the anchor of each link within the project."""
    page = ROOT / name
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", prose(PAGES[name])):
        file, _, anchor = link.partition("#")
        yield (page.parent / (file or page.name)).resolve(), anchor


def anchors(path):
    headings = re.findall(r"^#+ (.*)", prose(path.read_text("utf-8")), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links(name)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken


def test_the_readme_lists_every_page():
    listed = {target for target, _ in links("README.md")}
    assert [name for name in PAGES if (ROOT / name).resolve() not in listed] == ["README.md"]
