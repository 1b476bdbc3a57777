"""Opens the output folder of a command, which may have none."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from clayfem.core.errors import InputError
from clayfem.postprocess.files.folder import SUMMARY, FolderError, OutputFolder

Output = str | os.PathLike[str] | None
AS_RUN = "input-as-run.toml"


@contextmanager
def output_folder(
    output: Output, names: Iterable[str], *, amend: bool = False
) -> Iterator[OutputFolder | None]:
    """The open folder, or None where nothing is to be written."""
    if output is None:
        yield None
        return
    try:
        with OutputFolder(Path(output).absolute(), names, amend=amend) as folder:
            try:
                yield folder
            except (InputError, FolderError):
                folder.withdraw()
                raise
    except FolderError as error:
        raise InputError(str(error)) from None


def add_files(
    output: str | os.PathLike[str], files: Mapping[str, bytes], summary: Mapping[str, Any]
) -> None:
    """For what is no result of its own: results in the folder stay, and so does their summary."""
    with output_folder(output, files, amend=True) as folder:
        assert folder is not None
        for name, content in files.items():
            folder.write_bytes(name, content)
        if folder.names <= {SUMMARY, *files}:
            folder.write_summary(summary)
