"""The compiled loops over elements."""

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.compilation import compiled, vectorized
from clayfem.fem.linalg.dense import add_product
from clayfem.fem.mesh.layout import CORNERS, ELEMENT_DOFS
from clayfem.fem.mesh.layout import DISPLACEMENT_DOFS as N_U
from clayfem.fem.mesh.shapes import POINTS


@vectorized
def strains(matrix: Floats, of_element: Ints, values: Floats, strain: Floats) -> None:
    """Fill `strain`, (elements, 9, 4), with what these values of the unknowns cause."""
    local = np.empty(N_U)
    for element in range(len(matrix)):
        for j in range(N_U):
            local[j] = values[of_element[element, j]]
        for point in range(POINTS):
            for i in range(4):
                total = 0.0
                for j in range(N_U):
                    total += matrix[element, point, i, j] * local[j]
                strain[element, point, i] = total


@vectorized
def stress_forces(
    matrix: Floats, volumes: Floats, stress: Floats, datum: Floats, forces: Floats, squares: Floats
) -> None:
    """Fill in the nodal forces of `stress - datum`, and the integral of its square."""
    total = np.empty(N_U)
    for element in range(len(matrix)):
        squares[element] = 0.0
        for j in range(N_U):
            total[j] = 0.0
        for point in range(POINTS):
            volume = volumes[element, point]
            s0 = stress[element, point, 0] - datum[element, point, 0]
            s1 = stress[element, point, 1] - datum[element, point, 1]
            s2 = stress[element, point, 2] - datum[element, point, 2]
            s3 = stress[element, point, 3] - datum[element, point, 3]
            squares[element] += volume * (s0 * s0 + s1 * s1 + s2 * s2 + s3 * s3)
            b = matrix[element, point]
            for j in range(N_U):
                total[j] += volume * (b[0, j] * s0 + b[1, j] * s1 + b[2, j] * s2 + b[3, j] * s3)
        for j in range(N_U):
            forces[element, j] = total[j]


@vectorized
def add_water_terms(
    coupling: Floats,
    storage: Floats,
    of_element: Ints,
    values: Floats,
    change: Floats,
    residuals: Floats,
) -> None:
    """Add the forces of the pore pressure, and fill in the water set free in the step."""
    local = np.empty(ELEMENT_DOFS)
    for element in range(len(coupling)):
        for j in range(ELEMENT_DOFS):
            local[j] = change[of_element[element, j]]
        for corner in range(CORNERS):
            pressure, water = values[of_element[element, N_U + corner]], 0.0
            for j in range(N_U):
                residuals[element, j] += coupling[element, corner, j] * pressure
            for j in range(N_U):
                water += coupling[element, corner, j] * local[j]
            for j in range(CORNERS):
                water -= storage[element, corner, j] * local[N_U + j]
            residuals[element, N_U + corner] = water


@compiled
def outflows(flow: Floats, of_element: Ints, values: Floats) -> Floats:
    """The rate at which water leaves each corner, in a vector over all unknowns."""
    rates = np.zeros(len(values))
    for element in range(len(flow)):
        # Differences first: in sand, a uniform pressure would drown the flow in round-off.
        datum = values[of_element[element, N_U]]
        for j in range(1, CORNERS):
            head = values[of_element[element, N_U + j]] - datum
            for corner in range(CORNERS):
                rates[of_element[element, N_U + corner]] += flow[element, corner, j] * head
    return rates


@vectorized
def element_matrices(
    matrix: Floats,
    volumes: Floats,
    tangent: Floats,
    coupling: Floats,
    storage: Floats,
    matrices: Floats,
) -> None:
    """Fill in each element's [[stiffness, coupling'], [coupling, -storage]]."""
    stress, stiffness = np.empty((POINTS * 4, N_U)), np.empty((N_U, N_U))
    rows = matrix.reshape(len(matrix), -1)
    for element in range(len(matrix)):
        for point in range(POINTS):
            b, d, volume = matrix[element, point], tangent[element, point], volumes[element, point]
            for i in range(4):
                d0, d1, d2, d3 = d[i, 0], d[i, 1], d[i, 2], d[i, 3]
                for j in range(N_U):
                    stress[4 * point + i, j] = volume * (
                        d0 * b[0, j] + d1 * b[1, j] + d2 * b[2, j] + d3 * b[3, j]
                    )
        for i in range(N_U):
            for j in range(N_U):
                stiffness[i, j] = 0.0
        add_product(
            1.0, rows[element], len(rows) > 0, stress.reshape(-1), stiffness.reshape(-1), N_U
        )
        for i in range(N_U):
            for j in range(N_U):
                matrices[element, i, j] = stiffness[i, j]
        for corner in range(CORNERS):
            for j in range(N_U):
                matrices[element, N_U + corner, j] = coupling[element, corner, j]
                matrices[element, j, N_U + corner] = coupling[element, corner, j]
            for j in range(CORNERS):
                matrices[element, N_U + corner, N_U + j] = -storage[element, corner, j]
