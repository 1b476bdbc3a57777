"""The water table and the heads, as the solver takes them."""

from collections.abc import Mapping, Sequence

import numpy as np

from clayfem.core.parameters import ParameterError
from clayfem.core.polyline import Polyline
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.mesh.mesh import Mesh, connected_parts
from clayfem.fem.problem import Layer
from clayfem.inputs.build.layers import Layers
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.key_types import polyline


def groundwater(file: RunFile, layers: Layers) -> Groundwater:
    line = file.water.table or file.mesh.surface
    table = polyline(line) if line else Polyline.level(layers.top)
    given = {
        f"layer.{one.name}.head": (layers.named[one.name], Polyline.level(one.head))
        for one in file.layer
        if one.head is not None
    }
    return Groundwater(file.water.unit_weight, table, heads_of(layers.mesh, layers.layers, given))


def heads_of(
    mesh: Mesh, layers: Sequence[Layer], given: Mapping[str, tuple[Sequence[int], Polyline]]
) -> dict[int, Polyline]:
    """A head holds in all the free-draining ground that is joined to the place that has it.

    `given` has the solver's layers in each such place, and its head, by the key that gives it.
    """
    free = [n for n, layer in enumerate(layers) if layer.drains_freely and not layer.is_fill]
    heads: dict[int, Polyline] = {}
    for key, (numbers, head) in given.items():
        if not (own := [number for number in numbers if number in free]):
            raise ParameterError(
                key,
                f'only free-draining ground has a head, and "{layers[numbers[0]].name}" is '
                f"{'fill' if layers[numbers[0]].is_fill else 'not'}. Give it to a layer whose "
                "material has free_draining = true.",
            )
        # Each layer is one more node, which all its elements share.
        rows = [
            np.c_[
                np.full(len(layers[n].elements), n),
                len(layers) + mesh.cells[layers[n].elements, :4],
            ]
            for n in free
        ]
        parts = connected_parts(np.vstack(rows), len(layers) + mesh.corner_count)
        for number in (number for number in free if parts[number] in parts[own]):
            if heads.setdefault(number, head) != head:
                raise ParameterError(
                    key,
                    "this ground is joined to free-draining ground with another head. Give one "
                    "head, or part the two by ground that has a permeability.",
                )
    return heads
