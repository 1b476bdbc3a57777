"""How fine a generated mesh is, and where. The grid and the section's mesher share these rules."""

import math

from clayfem.inputs.schema.boundaries import LoadTable, Selection
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.materials import Material

# For each kind of place: the element size there, as a share of the length that governs it, and how
# fast sizes grow with distance. A load's edge is singular, so finer grading there is no better.
EDGE = (1 / 40, 0.3)
# Pore pressure converges more slowly on the axis, as h^2 ln(1/h), and that is where it is read.
LOAD_CENTRE = (0.08, 0.5)
DRAINED_FACE = (0.008, 0.125)
PERMEABILITY_JUMP = (0.02, 0.25)
LAYER_BOUNDARY = (0.15, 0.5)
WELL = (0.15, 0.15)
TOE = (0.08, 0.35)
FIELD_EDGE = (0.03, 0.4)
# The largest element, as a share of the model, of the drainage path and of a loaded width.
COARSEST = 1 / 8
COARSEST_DRAINING = 1 / 15
COARSEST_LOADED = 1 / 5


def at_edge(selection: Selection) -> tuple[float, float]:
    """A raft's moments follow the peak of pressure at its edge, which converges slowly."""
    is_raft = isinstance(selection, LoadTable) and selection.kind == "raft"
    return (EDGE[0] / 2, EDGE[1]) if is_raft else EDGE


def interface(file: RunFile, is_aquifer: bool = True) -> tuple[tuple[float, float], float]:
    """Beside a more permeable neighbour: the grading and the largest element, by the thickness.

    Where a stage changes a head, an aquifer is the drain that drives the whole answer.
    """
    if is_aquifer and any(stage.heads for stage in file.stage):
        return (DRAINED_FACE[0] / 2, DRAINED_FACE[1]), COARSEST_DRAINING / 2
    return PERMEABILITY_JUMP, 1 / 12


def permeability(material: Material) -> float:
    """The vertical one, to tell which of two soils drains into the other."""
    return material.rough_permeability[1] if material.rough_permeability else math.inf
