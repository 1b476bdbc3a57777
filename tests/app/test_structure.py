"""Rules of the code's layout that the import contracts in pyproject.toml cannot state."""

from graphlib import TopologicalSorter

import grimp


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and under TYPE_CHECKING count too."""
    graph = grimp.build_graph("clayfem", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert "clayfem.fem.analysis" in imports["clayfem.api.recording"]
    # A circle raises CycleError, which lists it.
    assert len([*TopologicalSorter(imports).static_order()]) == len(imports)
