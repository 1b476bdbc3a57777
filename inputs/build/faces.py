"""The boundaries that layers, lifts and zones give their names to."""

from collections.abc import Mapping

import numpy as np

from clayfem.core.arrays import Ints, Mask
from clayfem.core.parameters import known_as
from clayfem.fem.mesh.mesh import Mesh, connected_parts
from clayfem.inputs.schema.files import RunFile

# In a section, a crest or a floor may slope this much.
GENTLE = 1 / 8


def named_faces(file: RunFile, mesh: Mesh, members: Mapping[str, Mask]) -> dict[str, Ints]:
    """The top of the ground under fill, the crests of lifts and the floors of zones.

    `members` holds the elements of each layer, zone and fill.
    """
    faces: dict[str, Ints] = {}
    is_ground = np.any([members[layer.name] for layer in file.layer], axis=0)
    r = mesh.nodes[mesh.sides[:, 2], 0]
    is_inside = np.minimum(r - mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max() - r) > 0
    for name, is_fill in {
        **{x.name: True for x in file.fill},
        **{x.name: False for x in file.zone},
    }.items():
        sides = mesh.outline(members[name])
        if not is_fill:
            around = mesh.outline(is_ground & ~members[name])
            sides = around[np.isin(mesh.sides[around, 2], mesh.sides[sides, 2])]
        facing = mesh.normals(sides)[:, 1]
        is_face, is_flat = is_inside[sides] & (facing > -1e-3), facing > 0.999
        if file.is_section:
            if is_fill:  # What stands against the wall of a hole is no face.
                is_face &= (facing > 1e-3) | ~np.isin(mesh.sides[sides, 2], mesh.cells[is_ground])
            is_flat[is_face] = _is_extreme(mesh, sides[is_face], is_fill)
        faces[name], faces[f"{name} side"] = sides[is_flat], sides[is_face & ~is_flat]
    # "top" and its like keep their meaning, whatever a zone is called.
    faces = {x: own for x, own in faces.items() if x not in ("top", "bottom", "side", "inner")}
    sides = mesh.outline(is_ground)
    if file.is_section:
        sides = sides[is_inside[sides]]
        is_top = _is_on_top(mesh, sides, is_ground)
        faces |= {"top": sides[is_top], "bottom": sides[~is_top]}
    elif file.fill and known_as("top", mesh.boundaries) not in mesh.boundaries:
        faces["top"] = sides[mesh.normals(sides)[:, 1] > 1e-3]
    return faces


def _is_extreme(mesh: Mesh, sides: Ints, is_crest: bool) -> Mask:
    """The gentle stretches from which no slope rises, or for a floor falls. Berms are not."""
    across, up = mesh.normals(sides).T
    is_gentle, ends = np.abs(across) <= GENTLE * up * (1 + 1e-9), mesh.sides[sides, :2]
    stretches = connected_parts(ends[is_gentle], mesh.corner_count)
    slopes = ends[~is_gentle]
    near = (mesh.nodes[slopes, 1] * (1 if is_crest else -1)).argmin(axis=1)
    is_berm = np.isin(stretches[ends[:, 0]], stretches[slopes[np.arange(len(slopes)), near]])
    is_extreme = is_gentle & ~is_berm
    # A heap, or a blanket on a hillside, has only its whole face to offer.
    return np.asarray(is_extreme if is_extreme.any() else up > 1e-3)


def _is_on_top(mesh: Mesh, sides: Ints, is_ground: Mask) -> Mask:
    """An upright step belongs to the surface if the ground beside it lies lower."""
    across, up = mesh.normals(sides).T
    r, z = mesh.nodes[mesh.sides[sides, 2]].T
    beside = r + np.sign(across) * mesh.round_off / 4
    bottom, top = (line.at(beside) for line in mesh.envelopes(is_ground))
    return np.asarray(np.where(np.abs(up) > 1e-3, up > 0, 2 * z > bottom + top))
