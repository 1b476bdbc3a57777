import errno
import importlib
import os
import sys

import grimp
import pytest
from numba.core.caching import IndexDataCacheFile

import clayfem
from clayfem.core.kernel_cache import sources

FILES = {
    "trial_factor": "FACTOR = 2.0\n",
    "trial_unrelated": "OTHER = 1.0\n",
    "trial_helper": """
from typing import NamedTuple
from clayfem.core.compilation import jitable
from clayfem.trial_factor import FACTOR
class Pair(NamedTuple):
    a: float
    b: float
@jitable
def scaled(x):
    return FACTOR * x
""",
    "trial_kernel": """
from clayfem import (
    trial_helper,
)
from clayfem.core.compilation import compiled
@compiled
def kernel(pair):
    return trial_helper.scaled(pair.a)
""",
}


class Package:
    """Modules that are imported anew for each call, as by a new process."""

    def __init__(self, folder):
        self.folder = folder
        for name, text in FILES.items():
            (folder / f"{name}.py").write_text(text, encoding="utf-8")

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        later = path.stat().st_mtime + 5
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        os.utime(path, (later, later))

    def forget(self):
        for name in FILES:
            sys.modules.pop(f"clayfem.{name}", None)
            vars(clayfem).pop(name, None)

    def call(self, pair="Pair"):
        """The kernel's result for 3, and whether it came from the cache."""
        self.forget()
        importlib.invalidate_caches()
        importlib.import_module("clayfem.trial_unrelated")
        module = importlib.import_module("clayfem.trial_kernel")
        value = module.kernel(getattr(module.trial_helper, pair)(3.0, 0.0))
        return value, bool(module.kernel.stats.cache_hits)


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.setattr(clayfem, "__path__", [*clayfem.__path__, str(tmp_path)])
    monkeypatch.setattr("numba.core.config.CACHE_DIR", "")
    package = Package(tmp_path)
    assert package.call() == (6.0, False)
    yield package
    package.forget()


def test_a_kernel_is_compiled_again_only_when_what_it_imports_has_changed(package):
    package.edit("trial_unrelated", "1.0", "5.0")
    package.edit("trial_factor", "", "")  # a new date on the same text
    assert package.call() == (6.0, True)
    package.edit("trial_factor", "2.0", "4.0")
    assert package.call() == (12.0, False)
    assert package.call() == (12.0, True)


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[: len(data) // 4] + bytes(64) + data[len(data) // 4 + 64 :],
    ],
    ids=["empty", "truncated", "zeroed"],
)
def test_a_damaged_file_is_replaced(package, kind, damage):
    (path,) = package.folder.rglob(f"*.{kind}")
    path.write_bytes(damage(path.read_bytes()))
    assert package.call() == (6.0, False)
    assert package.call() == (6.0, True)


def test_a_cache_that_names_a_class_which_is_gone_is_replaced(package):
    package.edit("trial_helper", "Pair", "Couple")
    assert package.call("Couple") == (6.0, False)
    assert package.call("Couple") == (6.0, True)


def test_a_disk_that_fills_after_the_index_leaves_no_old_code_in_use(package, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    package.edit("trial_factor", "2.0", "4.0")
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_save_data", full)
        assert package.call() == (12.0, False)
    assert package.call() == (12.0, False)


def test_the_quick_scan_finds_every_import_of_every_kernel():
    graph = grimp.build_graph("clayfem", cache_dir=None, exclude_type_checking_imports=True)
    kernels = graph.find_modules_that_directly_import("clayfem.core.compilation")
    assert len(kernels) > 10
    for name in kernels:
        importlib.import_module(name)
        assert graph.find_upstream_modules(name) <= dict(sources(name)).keys(), name
