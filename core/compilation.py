"""The decorators that compile loops with Numba."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from clayfem.core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first use and cache on disk. Overflow gives inf or NaN, as in NumPy."""
    return _compile(function, set())


def vectorized(function: Function) -> Function:
    """As `compiled`. Sums may be regrouped for vector registers, and divisions shared."""
    return _compile(function, {"reassoc", "contract", "arcp"})


def _compile(function: Function, liberties: set[str]) -> Function:
    kernel = numba.njit(nogil=True, error_model="numpy", fastmath=liberties)(function)
    with suppress(RuntimeError, OSError):  # no folder may be written, or there is no source
        kernel._cache = KernelCache(function)
    return cast(Function, kernel)


def jitable(function: Function) -> Function:
    """For what only compiled code calls. With no entry from Python, it compiles much sooner."""
    return cast(Function, register_jitable(error_model="numpy")(function))


def by_first_argument(functions: Mapping[type, Callable[..., Any]]) -> Callable[..., Any]:
    """One name for several functions, chosen by the class of the named tuple that comes first.

    The choice is made while compiling, so the others cost a run nothing. A function passed as an
    argument would do the same, but would keep its caller out of the disk cache.
    """

    def chosen(first: Any, *others: Any) -> Any:
        return functions[type(first)](first, *others)

    register = overload(chosen, strict=False, jit_options={"error_model": "numpy"})
    register(lambda first, *others: functions[first.instance_class])
    return chosen
