"""Where water can leave the ground while some drains are open, and at what pressure."""

from collections.abc import Sequence

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.seepage import Seepage
from clayfem.fem.mesh.mesh import connected_parts
from clayfem.fem.state import State
from clayfem.models.tensors import trace

ATMOSPHERE = -1


class Drainage:
    """Its masks and pressures are over the corners. `is_open` is as in `Seepage`."""

    def __init__(
        self, discretization: Discretization, absent: frozenset[int], is_open: Sequence[bool]
    ) -> None:
        self._discretization, self._is_open = discretization, is_open
        self.domain = domain = discretization.domain(absent)
        self._seepage = Seepage(discretization, domain, is_open)
        mesh = discretization.mesh
        self.free_draining = np.zeros(mesh.corner_count, bool)  # constrained even in an instant
        self._sources = np.full(mesh.corner_count, ATMOSPHERE)
        self.drained = np.isin(range(mesh.corner_count), mesh.cells[domain.dry, :4])
        for number, drain in enumerate(discretization.problem.drains):
            if is_open[number]:
                self.drained[drain.nodes], self._sources[drain.nodes] = True, number
        for body in domain.free_draining_bodies:
            self.free_draining[body] = self.drained[body] = True
            self._sources[body] = self._sources[body].max()
        self._sources[domain.inactive[discretization.dofs.pressures]] = ATMOSPHERE
        self.drained |= domain.inactive[discretization.dofs.pressures]

    def prescribed_pressures(self, drain_pressures: Floats) -> Floats:
        return np.asarray(np.append(drain_pressures, 0.0)[self._sources])

    def seepage(self, state: State, values: Floats | None = None) -> Seepage:
        """With the permeability of this state, or of the values that are expected after it."""
        discretization = self._discretization
        if not discretization.decades_per_strain.any():
            return self._seepage
        compression = trace(discretization.element_means(state.strain))
        if values is not None:
            moves = (values - state.values)[discretization.dofs.element_displacements]
            lost = np.einsum("ecj,ej->e", self.domain.coupling, moves)
            compression += lost / discretization.element_volumes
        return Seepage(discretization, self.domain, self._is_open, compression)

    def reached(self) -> Mask:
        """The corners from which water finds a way out."""
        corners = self._discretization.corners[self._seepage.matrix.any(axis=(1, 2))]
        parts = connected_parts(corners, len(self.drained))
        sinks = self._seepage.sinks[:, self._discretization.dofs.pressures]
        outlets = self.drained | sinks.any(axis=0)
        return np.isin(parts, parts[outlets])

    def steady_pressures(self, state: State, drain_pressures: Floats) -> Floats:
        """Steady seepage between the drains. Ground that no drain reaches ends with no excess."""
        steady = self.prescribed_pressures(drain_pressures)
        if not drain_pressures.any():
            return steady
        from scipy.sparse import coo_array
        from scipy.sparse.linalg import spsolve

        discretization, seepage = self._discretization, self.seepage(state)
        corners = discretization.corners
        rows, columns = np.broadcast_arrays(corners[:, :, None], corners[:, None, :])
        flow = coo_array((seepage.matrix.ravel(), (rows.ravel(), columns.ravel()))).tocsr()
        # Ground that passes water one way only may leave rows of corners with no outlet.
        flow.setdiag(flow.diagonal() * (1 + 1e-14) + 1e-300)
        values = np.zeros(discretization.dofs.count)
        values[discretization.dofs.pressures] = steady
        inflow = -seepage.outflows(values, drain_pressures)[discretization.dofs.pressures]
        if len(free := np.flatnonzero(~self.drained & self.reached())):
            steady[free] = spsolve(flow[free][:, free].tocsc(), inflow[free])
        return steady
