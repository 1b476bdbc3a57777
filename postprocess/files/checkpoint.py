"""checkpoint.npz: all that a run needs to go on.

It is a zip of NumPy arrays. One of them is the text of a JSON header, in which {"array": NAME}
stands for another. Nothing is pickled, so reading one executes no code.
"""

import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.postprocess.files.migrations import MIGRATIONS
from clayfem.postprocess.frames import ResultsError

CHECKPOINT = "checkpoint.npz"
CHECKPOINT_FORMAT = 2
# What using the content of a damaged checkpoint may raise.
MISSHAPEN = LookupError, TypeError, ValueError, AttributeError


def write_checkpoint(path: Path, content: Mapping[str, Any]) -> None:
    arrays: dict[str, Any] = {}

    def set_aside(value: NDArray[Any] | np.generic) -> object:
        if isinstance(value, np.generic):
            return value.item()
        arrays[name := f"array-{len(arrays)}"] = value
        return {"array": name}

    header = json.dumps({"format": CHECKPOINT_FORMAT, **content}, default=set_aside)
    with path.open("wb") as file:
        np.savez(file, header=np.frombuffer(header.encode("ascii"), np.uint8), **arrays)


def read_checkpoint(path: Path) -> dict[str, Any]:
    """Its content in today's format. Raises ResultsError."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:

            def with_arrays(table: dict[str, Any]) -> Any:
                is_array = table.keys() == {"array"} and isinstance(table["array"], str)
                return arrays[table["array"]] if is_array else table

            header = arrays["header"].tobytes()
            content: dict[str, Any] = json.loads(header, object_hook=with_arrays)
        is_later = content["format"] > CHECKPOINT_FORMAT
        for number in range(content["format"], CHECKPOINT_FORMAT):
            content = MIGRATIONS[number](content)
    except (*MISSHAPEN, OSError, EOFError, zipfile.BadZipFile):
        raise damaged(path) from None
    if is_later:
        raise ResultsError(f"{path}: a later version of clayfem wrote it. Upgrade clayfem.")
    return content


def damaged(path: Path) -> ResultsError:
    return ResultsError(f"{path}: it is damaged, or is no checkpoint. Run again without --resume.")
