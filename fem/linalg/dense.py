"""SciPy's BLAS and LAPACK for compiled kernels, on row-major matrices stored flat."""

from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled


def _routine(library: str, name: str, arguments: int) -> Any:
    """Bound by name: a kernel that held the address itself could not be cached."""
    add_symbol(f"clayfem_{name}", get_cython_function_address(f"scipy.linalg.{library}", name))
    return types.ExternalFunction(f"clayfem_{name}", types.void(*[types.uintp] * arguments))


_dgemm = _routine("cython_blas", "dgemm", 13)
_dgetrf = _routine("cython_lapack", "dgetrf", 6)
_dgetri = _routine("cython_lapack", "dgetri", 7)
_PLAIN, _TRANSPOSED = ord("N"), ord("T")


@compiled
def add_product(
    factor: float, left: Floats, is_transposed: bool, right: Floats, target: Floats, columns: int
) -> None:
    """target += factor * left @ right. `right` and `target` have `columns` columns."""
    rows, inner = len(target) // columns, len(right) // columns
    sizes, factors, modes = np.empty(4, np.int32), np.empty(2), np.empty(2, np.uint8)
    sizes[0], sizes[1], sizes[2], sizes[3] = columns, rows, inner, rows if is_transposed else inner
    factors[0], factors[1] = factor, 1.0
    modes[0], modes[1] = _PLAIN, _TRANSPOSED if is_transposed else _PLAIN
    _gemm(modes, sizes, factors, left, right, target)


@compiled
def invert(matrix: Floats, size: int) -> bool:
    """In place, with partial pivoting. False if the matrix is singular."""
    sizes, pivots, work = np.empty(3, np.int32), np.empty(size, np.int32), np.empty(64 * size)
    sizes[0], sizes[1] = size, len(work)
    _invert(matrix, sizes, pivots, work)
    return bool(sizes[2] == 0)


# The arrays are arguments, so that they outlive the calls that know only their addresses.
@compiled
def _gemm(modes: Any, sizes: Any, factors: Any, left: Any, right: Any, target: Any) -> None:
    mode, size, factor = modes.ctypes.data, sizes.ctypes.data, factors.ctypes.data
    # Fortran sees each matrix transposed, so the two factors change places.
    _dgemm(
        mode, mode + 1, size, size + 4, size + 8,
        factor, right.ctypes.data, size, left.ctypes.data, size + 12,
        factor + 8, target.ctypes.data, size,
    )  # fmt: skip


@compiled
def _invert(matrix: Any, sizes: Any, pivots: Any, work: Any) -> None:
    size, entries, rows = sizes.ctypes.data, matrix.ctypes.data, pivots.ctypes.data
    _dgetrf(size, size, entries, size, rows, size + 8)
    _dgetri(size, entries, size, rows, work.ctypes.data, size + 4, size + 8)
