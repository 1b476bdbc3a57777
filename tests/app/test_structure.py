"""Rules of the code's layout that the import contracts in pyproject.toml cannot state."""

import re
from collections import defaultdict
from graphlib import TopologicalSorter

import grimp

from support import ROOT


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and under TYPE_CHECKING count too."""
    graph = grimp.build_graph("clayfem", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert "clayfem.fem.analysis" in imports["clayfem.runs.recording"]
    # A circle raises CycleError, which lists it.
    assert len([*TopologicalSorter(imports).static_order()]) == len(imports)


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for folder in (
        "app",
        "core",
        "fem",
        "inputs",
        "lab",
        "models",
        "postprocess",
        "shaking",
        "studies",
    ):
        for path in (ROOT / folder).rglob("*.py"):
            for name in re.findall(r"^class (\w+)", path.read_text("utf-8"), re.MULTILINE):
                homes[name].append(path.relative_to(ROOT).as_posix())
    assert homes["Results"] == ["postprocess/results.py"]
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
