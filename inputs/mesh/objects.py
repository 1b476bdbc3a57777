"""Meshes given from Python, in the place of a file's name."""

import hashlib
from collections.abc import Mapping
from typing import Any

from clayfem.core.errors import InputError
from clayfem.inputs.limits import MAX_NESTING
from clayfem.inputs.mesh.parts import MeshError


def named_meshes(value: Any, files: dict[str, bytes], depth: int = 0) -> Any:
    """The value with a name for each mesh in it. `files` gains the content under that name."""
    if depth > MAX_NESTING:
        return value
    if any(kind.__module__.startswith(("meshio.", "pyvista.")) for kind in type(value).__mro__):
        if hasattr(value, "tolist"):  # an array of pyvista's
            return value
        from clayfem.inputs.mesh.formats import object_as_file

        try:
            content = object_as_file(value)
        except MeshError as error:
            raise InputError(f"input: mesh.file: the {type(value).__name__}: {error}") from None
        # Named by its content, so that a sweep knows the runs that it has made.
        name = f"mesh-{hashlib.sha256(content).hexdigest()[:12]}.json"
        files[name] = content
        return name
    if isinstance(value, Mapping):
        return {key: named_meshes(item, files, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [named_meshes(item, files, depth + 1) for item in value]
    return value
