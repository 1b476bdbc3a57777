"""Intel's PARDISO, where the `fast` extra is installed."""

import weakref

import numpy as np
from pypardiso.pardiso_wrapper import PyPardisoError, PyPardisoSolver
from scipy.sparse import csr_array

from clayfem.core.arrays import Floats
from clayfem.core.threads import thread_count
from clayfem.fem.linalg.pattern import SparsityPattern

ANALYSE, FACTORIZE, SOLVE = 11, 22, 33
# By PARDISO's numbers: not its defaults; METIS order; tiny pivots become 1e-13; no refinement.
SETTINGS = {1: 1, 2: 2, 10: 13, 8: 0}


class Pardiso:
    """The wrapper's own `factorize` would order the unknowns anew each time."""

    def __init__(self, pattern: SparsityPattern) -> None:
        self._solver = PyPardisoSolver()
        for number, value in SETTINGS.items():
            self._solver.set_iparm(number, value)
        weakref.finalize(self, self._solver.free_memory, everything=True)
        starts, slots = pattern.starts.astype(np.int32), np.arange(len(pattern.columns))
        numbered = csr_array((slots, pattern.columns.astype(np.int32), starts))
        numbered.sort_indices()
        self._slots = numbered.data
        self._matrix = csr_array((np.ones(len(slots)), numbered.indices, starts))
        self._rows = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
        self._diagonal = np.flatnonzero(self._rows == self._matrix.indices)
        self._call(ANALYSE, np.zeros(len(starts) - 1))

    def factorize(self, entries: Floats, scale: Floats) -> bool:
        self._matrix.data = entries[self._slots] * scale[self._rows] * scale[self._matrix.indices]
        self._matrix.data[self._diagonal] += scale == 0
        try:
            self._call(FACTORIZE, np.zeros(len(scale)))
        except PyPardisoError:
            return False
        return True

    def solve(self, load: Floats) -> Floats:
        return self._call(SOLVE, load)

    def _call(self, phase: int, load: Floats) -> Floats:
        self._solver.libmkl.MKL_Set_Num_Threads_Local(thread_count())
        self._solver.set_phase(phase)
        return np.asarray(self._solver._call_pardiso(self._matrix, load), float)
