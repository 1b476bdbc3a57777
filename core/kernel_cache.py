"""Numba's disk cache, keyed on all the source that a kernel is compiled from.

Numba watches only a kernel's own file, though what it calls from other files is compiled into
it. A cache only saves time, so whatever goes wrong with one, the kernel is compiled again.
"""

import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

# Parsing the modules would slow every start. Kernels use only what is imported at the top level.
_IMPORT = re.compile(rb"^from (clayfem[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Taken now, since by the first call the files may no longer hold the code that was loaded.
        stamp = repr((self._impl.locator.get_source_stamp(), sources(function.__module__)))
        self._cache_file = _SealedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file may raise anything
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)


class _SealedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Each data file proves what it holds.

    Numba writes the index first and reuses the names of data files, so a full disk, or two
    processes at once, can leave a new index that points to other code.
    """

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((key, data))
        super().save(key, (self._seal(content), content))

    def load(self, key: Any) -> Any:
        seal, content = super().load(key) or (None, b"")
        if seal != self._seal(content):
            return None
        stored_key, data = pickle.loads(content)
        return data if stored_key == key else None

    def _seal(self, content: bytes) -> bytes:
        return sha256(self._source_stamp.encode() + content).digest()

    def _load_index(self) -> Any:
        with suppress(Exception):
            return dict(super()._load_index())
        return {}


def sources(module: str) -> list[tuple[str, str]]:
    """The name and digest of a module, and of each clayfem module that it imports at any depth."""
    digests: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name not in digests and (file := getattr(sys.modules.get(name), "__file__", None)):
            status = Path(file).stat()
            digests[name], imported = _scan(file, status.st_mtime_ns, status.st_size)
            pending += [one if one in sys.modules else one.rpartition(".")[0] for one in imported]
    return sorted(digests.items())


@cache
def _scan(file: str, *_version: int) -> tuple[str, list[str]]:
    """A file's digest, and the full name of each module or member that it imports."""
    source = Path(file).read_bytes()
    names = [
        (package + b"." + member).decode()
        for package, members in _IMPORT.findall(source)
        for member in re.findall(rb"\w+", re.sub(rb"#.*| as \w+", b"", members))
    ]
    return sha256(source).hexdigest(), names
