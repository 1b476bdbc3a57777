"""Names by which one table of an input file points to another, in any letter case."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from clayfem.core.parameters import known_as, respelled

FACES = ("top", "bottom", "side", "inner")


def with_known_names(file: Mapping[str, Any]) -> dict[str, Any]:
    """What is not laid out as it should be is left for the schema to refuse."""
    file = deepcopy(dict(file))
    materials = file.get("material")
    for entry, key in _keys(file, ("layer", "zone", "fill", "test"), "material"):
        entry[key] = known_as(entry[key], materials if isinstance(materials, Mapping) else ())
    loads = [str(entry[key]) for entry, key in _keys(file, ("load",), "name")]
    for entry, key in _keys(file, ("stage",), "loads"):
        if isinstance(entry[key], Mapping):
            entry[key] = respelled(entry[key], loads)
    # The boundaries of a mesh file are known only once it has been read.
    if not any(_keys(file, ("mesh",), "file")):
        for entry, key in _keys(file, ("support", "drain", "load"), "on"):
            entry[key] = known_as(entry[key], FACES)
    return file


def _keys(
    file: Mapping[str, Any], tables: tuple[str, ...], wanted: str
) -> Iterator[tuple[dict[str, Any], str]]:
    """Each entry of these tables that has the key, and its own spelling of that key."""
    for table in map(file.get, tables):
        for entry in table if isinstance(table, list) else [table]:
            if isinstance(entry, dict) and (key := known_as(wanted, entry)) in entry:
                yield entry, key
