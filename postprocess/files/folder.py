"""The folder that a command writes its results to.

Only files that clayfem wrote are ever replaced or removed. An earlier run's files are set aside in
`earlier-N`, and go only when the new run has succeeded; any that the user has edited stay there.
The summary says "completed" only once every other file is whole.
"""

import contextlib
import itertools
import json
import math
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import filelock

from clayfem.postprocess.files.own_files import OwnFiles, is_inside, partial_path

SUMMARY = "summary.json"
RESULTS_FORMAT = 1
UNFINISHED = "the run has not ended: it is still going, or it was killed."
_LOCK = ".clayfem-lock"


class FolderError(Exception):
    """The folder cannot take the results."""


def file_name(text: str) -> str:
    """A user's name as part of a file's name, on any system."""
    name = re.sub(r"[^\w.+=-]+", "-", text)[:60].strip(".-") or "unnamed"
    is_device = re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", name.partition(".")[0].lower())
    return f"_{name}" if is_device else name


class OutputFolder:
    def __init__(self, path: Path, names: Iterable[str], *, amend: bool = False) -> None:
        """`names` are the files to be written. With `amend`, earlier results stay in place."""
        self.path = path
        self.earlier: Path | None = None
        self._names, self._amend = (SUMMARY, *names), amend
        self._lock = filelock.FileLock(path / _LOCK, timeout=0)
        self._summary: dict[str, Any] | None = None
        self._edited: Path | None = None  # where the user's versions of amended files go

    def __enter__(self) -> Self:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        except filelock.Timeout:
            raise FolderError(
                f"{self.path}: another run is writing there. Wait for it, or name another folder."
            ) from None
        except OSError as error:
            raise FolderError(
                f"{self.path}: cannot be written: {error.strerror}. Name another folder."
            ) from None
        try:
            self._own = OwnFiles(self.path)
            for name in self._names:
                self._refuse_foreign(name)
            if not self._amend:
                self._set_aside()
                self.write_summary(
                    {"format": RESULTS_FORMAT, "status": "stopped", "reason": UNFINISHED}
                )
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        try:
            if error is None and self._summary and self._summary["status"] == "completed":
                self._store(self._summary)
                self._drop_earlier()
            # The disk may be full. The summary there is true even without this.
            with contextlib.suppress(OSError):
                if error is not None:
                    self._record(error)
                self._own.seal()
        finally:
            self._lock.release()

    @property
    def names(self) -> set[str]:
        """The files in the folder that clayfem wrote."""
        return set(self._own.names)

    def claim(self, name: str) -> Path:
        """The path of a file that the caller is about to write."""
        if name not in self._own.open:
            self._refuse_foreign(name)
            self._keep_if_edited(name)
            self._own.add(name)
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        return self.path / name

    @contextlib.contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """A path to write to. It takes the file's place only once it is whole."""
        path = self.claim(name)
        partial = partial_path(path)
        try:
            yield partial
            partial.replace(path)
        except OSError as error:
            error.filename = str(path)
            raise
        finally:
            partial.unlink(missing_ok=True)

    def write_bytes(self, name: str, content: bytes) -> None:
        with self.writing(name) as path:
            path.write_bytes(content)

    def write_text(self, name: str, text: str) -> None:
        self.write_bytes(name, text.encode("utf-8", "backslashreplace"))

    def write_summary(self, summary: Mapping[str, Any]) -> None:
        """A status of "completed" reaches the disk when the folder is closed without an error."""
        self._summary = _as_json(summary)
        self._store_stopped(summary.get("reason") or UNFINISHED)

    def withdraw(self) -> None:
        """After a refusal: if no result has been written, put the folder back as it was."""
        if self._amend or self._own.open != {SUMMARY}:
            return
        self._own.remove()
        self._own, self._summary = OwnFiles(self.path), None
        if self.earlier:
            OwnFiles(self.earlier).move_to(self.path, order=lambda name: name == SUMMARY)
            self.earlier = None

    def _store(self, summary: Mapping[str, Any]) -> None:
        self.write_text(SUMMARY, json.dumps(summary, indent=2, ensure_ascii=False) + "\n")

    def _store_stopped(self, reason: str) -> None:
        earlier = {"earlier_results": self.earlier.name} if self.earlier else {}
        self._store({**(self._summary or {}), "status": "stopped", "reason": reason, **earlier})

    def _record(self, error: BaseException) -> None:
        if self._summary and self._summary.get("reason") in (None, UNFINISHED):
            is_interrupt = isinstance(error, KeyboardInterrupt)
            cause = "was interrupted" if is_interrupt else f"failed: {str(error) or repr(error)}"
            self._store_stopped(f"the run {cause.rstrip('.')}.")

    def _refuse_foreign(self, name: str) -> None:
        if not is_inside(self.path, name):
            raise FolderError(f"{self.path}: {name!r} would lie outside this folder. Rename it.")
        path = self.path / name
        in_the_way = [p for p in path.parents[: name.count("/")] if p.is_file()]
        if name not in self._own.names and (path.exists() or path.is_symlink()):
            in_the_way.append(path)
        if in_the_way:
            raise FolderError(
                f"{in_the_way[0]}: clayfem did not write this file, and will not replace it. "
                "Move it, or name another folder."
            )

    def _unused_earlier(self) -> Path:
        candidates = (self.path / f"earlier-{number}" for number in itertools.count(1))
        return next(path for path in candidates if not path.exists())

    def _keep_if_edited(self, name: str) -> None:
        if self._own.is_edited(name):
            self._edited = self._edited or self._unused_earlier()
            (self._edited / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(self.path / name, self._edited / name)

    def _set_aside(self) -> None:
        if not self._own.names:
            return
        earlier = self._unused_earlier()
        try:
            # The summary goes first, so that it never vouches for a folder that is half moved.
            self._own.move_to(earlier, order=lambda name: name != SUMMARY)
        except OSError as error:
            raise FolderError(
                f"{error.filename}: cannot be moved: {error.strerror}. "
                "Close the program that has it open, or name another folder."
            ) from None
        self.earlier, self._own = earlier, OwnFiles(self.path)

    def _drop_earlier(self) -> None:
        if self.earlier:
            # A file that another program holds open stays; the run has succeeded all the same.
            with contextlib.suppress(OSError):
                OwnFiles(self.earlier).remove()
            self.earlier = None


def _as_json(value: Any) -> Any:
    """NumPy's values as Python's. JSON has no NaN or infinity."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
