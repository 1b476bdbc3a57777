"""The reruns of a convergence study. Each level halves the elements, or the time steps."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.inputs.build.case import Case
from clayfem.inputs.limits import MAX_LIST_LENGTH

# A level is run unasked while its unknowns stay within these.
AFFORDABLE, CHEAP = 100_000, 20_000
# Steps are sized by the cube root of the tolerance.
TOLERANCE_RATIO = 8


class Level(NamedTuple):
    number: int  # 0 is the file as given, and negative is coarser
    label: str
    overrides: dict[str, object]


def mesh_levels(case: Case, finer: int | None) -> list[Level]:
    """The other meshes, the most informative first."""
    unknowns = case.discretization.free_count
    if finer is None:
        affordable = [number for number in (1, 2) if unknowns * 4**number <= AFFORDABLE]
        numbers = [1, 2] if unknowns * 16 <= CHEAP else [*affordable[:1], -1, *affordable[1:], -2]
    else:
        numbers = [*range(1, finer + 1), -1, -2]
    return [
        Level(number, f"element size {_size(number)}", overrides)
        for number in numbers
        if (overrides := mesh_overrides(case, number))
    ]


def time_levels(case: Case, times: Floats) -> list[Level]:
    """The other time steps, the most informative first. `times` are those of the given run."""
    solver, levels = case.file.solver, []
    for number in (1, 2, -1) if case.discretization.free_count * 16 <= CHEAP else (1, -1, 2):
        overrides: dict[str, object] = {
            "solver.tolerance": solver.tolerance / TOLERANCE_RATIO**number
        }
        if solver.times is not None:
            ends = np.union1d(times, [time for time in solver.times if time > times[-1]])
            count: int = (len(ends) - 1) * 2 ** abs(number) + 1
            if number < 0 or count > MAX_LIST_LENGTH:
                continue
            places = np.linspace(0, len(ends) - 1, count)
            overrides["solver.times"] = np.interp(places, np.arange(len(ends)), ends)
        levels.append(Level(number, f"step size {_size(number)}", overrides))
    return levels


def meshes_need_finer_steps(case: Case) -> bool:
    """Whether to compare the meshes at half the step size, where that is cheap.

    In nonlinear ground, what Newton's method leaves over differs from mesh to mesh. At the given
    tolerance it can be as large as the mesh's own error, and hide it.
    """
    discretization = case.discretization
    is_cheap = discretization.free_count * 16 <= CHEAP
    return is_cheap and not discretization.is_linear and case.file.solver.times is None


def mesh_overrides(case: Case, number: int) -> dict[str, object] | None:
    table = case.file.mesh
    refine = table.refine + number
    if refine >= 0:
        return {"mesh.refine": refine}
    if table.file:
        return None
    factor = 2**-refine
    if table.divisions is None:
        return {"mesh.refine": 0, "mesh.coarseness": table.coarseness * factor}
    return {"mesh.refine": 0, "mesh.divisions": [-(-count // factor) for count in table.divisions]}


def _size(number: int) -> str:
    return f"\N{MULTIPLICATION SIGN} {2**-number if number < 0 else f'1/{2**number}'}"
