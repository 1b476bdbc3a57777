"""A digest of the code of users' own laws, to tell whether stored runs came from it.

It follows what a law's classes refer to: functions, constants and the user's other modules. Their
source files would not do: a notebook has none, and a script also holds the sweep's own settings.
"""

import ctypes
import hashlib
import inspect
import sys
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from clayfem.models.law import SoilLaw
from clayfem.models.own_law import OwnLaw

# What Python and pydantic add to a class, and what only describes it.
_BOOKKEEPING = (
    *("__pydantic", "_abc", "__abstract", "model_config", "__class_vars", "__private_attr"),
    *("__module", "__doc", "__firstlineno", "__signature", "__annotat", "__static", "__slotnames"),
)


def code_digest(laws: Iterable[type[SoilLaw]]) -> str | None:
    """None if all are clayfem's."""
    own = sorted((law for law in laws if issubclass(law, OwnLaw)), key=lambda law: law.name)
    if not own:
        return None
    packages = {law.__module__.partition(".")[0] for law in own}
    fields = [
        [(key, one.default, one.metadata) for key, one in law.model_fields.items()] for law in own
    ]
    digest, seen = hashlib.sha256(), dict[int, object]()
    pending: list[object] = [own, fields]
    while pending:
        value = pending.pop()
        if isinstance(value, bytes):
            digest.update(value)
        elif value is None or isinstance(value, str | int | float | complex | np.generic | Path):
            digest.update(repr(value).encode())
        elif id(value) not in seen:
            if not isinstance(value, tuple):  # Equal tuples may or may not be one object.
                seen[id(value)] = value  # held, so that its id is not used again
            pending += [type(value).__name__, *_parts(value, packages)]
    return digest.hexdigest()[:32]


def _parts(value: Any, packages: set[str]) -> Iterable[object]:
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return value.shape, value.tolist() if value.dtype == object else value.tobytes()
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, ctypes.CDLL):
        return [_content(value._name)]
    if isinstance(value, ModuleType):
        file = getattr(value, "__file__", None) or ""
        is_binary = _is_users(value.__name__, packages) and not file.endswith(".py")
        return [_content(file) if is_binary else value.__name__]
    if isinstance(value, property | cached_property | partial | MethodType):
        names = ("fget", "func", "args", "keywords", "__func__", "__self__")
        return [getattr(value, name, None) for name in names]
    if isinstance(value, FunctionType) and _is_users(value.__globals__["__name__"], packages):
        return _function_parts(value, packages)
    if isinstance(value, type) and _is_users(value.__module__, packages):
        members = vars(value).items()
        return value.__bases__, [one for one in members if not one[0].startswith(_BOOKKEEPING)]
    if isinstance(value, type):
        return [value.__qualname__]
    if wrapped := getattr(value, "__wrapped__", None):  # by a decorator, Numba's too
        return [wrapped]
    if _is_users(type(value).__module__, packages) or type(value).__name__ == "SimpleNamespace":
        return type(value), getattr(value, "__dict__", None)
    return [getattr(value, "__name__", None), getattr(value, "unit", None)]


def _function_parts(function: FunctionType, packages: set[str]) -> Iterator[object]:
    yield function.__code__, function.__defaults__, function.__kwdefaults__
    names = list(dict.fromkeys(_names(function.__code__)))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    used += inspect.getclosurevars(function).nonlocals.values()
    for value in used:  # The list grows by the members of the user's modules that are named.
        yield value
        if isinstance(value, ModuleType) and _is_users(value.__name__, packages):
            members = (vars(value)[name] for name in names if name in vars(value))
            used += [one for one in members if not any(one is other for other in used)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _is_users(module: str, packages: set[str]) -> bool:
    """It is in a law's own package, or else outside Python's libraries."""
    package = module.partition(".")[0]
    if package == "clayfem" or package in packages:
        return package != "clayfem"
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None or package in sys.stdlib_module_names:
        return module == "__main__"
    return not {"site-packages", "dist-packages"} & set(Path(file).parts)


def _content(file: str) -> bytes:
    return Path(file).read_bytes() if Path(file).is_file() else file.encode()
