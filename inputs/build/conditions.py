"""Supports, drains and loads, placed on the mesh."""

import numpy as np

from clayfem.core.arrays import Ints, Mask
from clayfem.core.errors import entry_key
from clayfem.core.parameters import ParameterError
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Drain, Load, Slab, point_text
from clayfem.inputs.build.boundaries import Part, named_boundaries, nothing_picked, reach, select
from clayfem.inputs.build.drains import boundary_drain
from clayfem.inputs.build.foundations import check_raft, plan_area
from clayfem.inputs.schema.files import RunFile


class Conditions:
    def __init__(self, file: RunFile, mesh: Mesh) -> None:
        self._file, self._mesh = file, mesh
        self.warnings: list[str] = []
        self.fixed = self._supports()
        self.drains = self._drains()
        self.loads = self._loads()
        self._check_held()

    def _supports(self) -> Mask:
        mesh = self._mesh
        fixed = np.zeros(mesh.nodes.shape, bool)
        if self._file.geometry == "axisymmetric":
            fixed[mesh.nodes[:, 0] == 0, 0] = True
        if not self._file.support:
            boundaries = named_boundaries(mesh)
            for name, sides in mesh.boundaries.items():
                if name.lower() in ("bottom", "side", "inner") and not len(sides):
                    raise ParameterError(
                        "support",
                        f'the mesh\'s group "{name}" holds no side, so the default supports cannot '
                        "use it. Fill or remove that group, or give each [[support]].",
                    )
            fixed[mesh.sides[boundaries["bottom"]]] = True
            fixed[mesh.sides[np.concatenate([boundaries["side"], boundaries["inner"]])], 0] = True
        for index, support in enumerate(self._file.support):
            key = entry_key("support", index, None)
            part = select(mesh, support, key)
            if not len(part.nodes):
                raise nothing_picked(mesh, support, key)
            self._warn_if_cut(key, part, part.nodes)
            fixed[part.nodes] |= ["r" in support.fix, "z" in support.fix]
        return fixed

    def _drains(self) -> tuple[Drain, ...]:
        drains = []
        for index, drain in enumerate(self._file.drain):
            key = entry_key("drain", index, drain.name)
            part = select(self._mesh, drain, key)
            nodes = part.nodes[part.nodes < self._mesh.corner_count]
            if not len(nodes):
                raise nothing_picked(self._mesh, drain, key)
            self._warn_if_cut(key, part, nodes)
            name, axisymmetric = drain.name or str(index + 1), self._file.geometry == "axisymmetric"
            drains.append(boundary_drain(drain, name, self._mesh, part, axisymmetric))
        return tuple(drains)

    def _loads(self) -> tuple[Load, ...]:
        mesh, loads = self._mesh, list[Load]()
        for index, load in enumerate(self._file.load):
            key = entry_key("load", index, load.name)
            part, rigid = select(mesh, load, key), load.kind == "rigid"
            is_plate, slab = load.kind != "flexible", None
            sides = part.whole_sides if is_plate else part.sides
            if not len(sides):
                raise nothing_picked(mesh, load, key)
            nodes = np.unique(mesh.sides[sides])
            if is_plate:
                self._check_plate(key, sides, [other for other in loads if other.is_plate])
                self._warn_if_cut(key, part, nodes)
                self.fixed[nodes, 0] |= load.rough and rigid
            elif (self.fixed[mesh.sides[sides, 2]] | (np.abs(mesh.normals(sides)) < 1e-6)).all():
                raise ParameterError(
                    f"{key}.on",
                    f'"{load.on}" is supported, so the load would never reach the ground. List the '
                    "[[support]] entries that you want, and leave this boundary free.",
                )
            spans = np.tile([-1.0, 1.0], (len(sides), 1)) if is_plate else part.spans
            if load.thickness and load.young:
                check_raft(mesh, sides, key)
                slab = Slab(load.thickness, load.young, load.poisson or 0.0, load.rough)
            area = plan_area(mesh, sides, spans, self._file.geometry == "axisymmetric")
            loads.append(Load(load.name, sides, spans, rigid, area, slab))
        return tuple(loads)

    def _check_plate(self, key: str, sides: Ints, others: list[Load]) -> None:
        mesh = self._mesh
        nodes = mesh.sides[sides].ravel()
        if (mesh.normals(sides)[:, 1] < 1e-3).any():
            raise ParameterError(
                f"{key}.on",
                "a plate settles, so it must lie on ground that faces up. Use the top.",
            )
        if self.fixed[nodes, 1].any():
            where = point_text(mesh.nodes[nodes[self.fixed[nodes, 1].argmax()]])
            raise ParameterError(
                key,
                f"a support holds the plate up at {where}. End that support short of it.",
            )
        for other in others:
            if np.isin(nodes, mesh.sides[other.sides]).any():
                raise ParameterError(
                    key,
                    f'it touches the plate "{other.name}". Leave a gap, or make them one plate. '
                    "A load on a plate is a flexible one.",
                )

    def _check_held(self) -> None:
        """Each rigid-body motion must move some support."""
        r, z = ((self._mesh.nodes - self._mesh.nodes.mean(axis=0)) / self._mesh.extent.max()).T
        radial, vertical = self.fixed.T
        if not vertical.any():
            motion, mend = "vertically", '{ on = "bottom", fix = "rz" }'
        elif self._file.geometry == "axisymmetric":
            return
        elif not radial.any():
            motion, mend = "sideways", '{ on = "inner", fix = "r" }'
        elif max(np.ptp(z[radial]), np.ptp(r[vertical])) < 1e-6:
            motion, mend = "against turning", '{ on = "bottom", fix = "rz" }'
        else:
            return
        raise ParameterError(
            "support",
            f"nothing holds the ground {motion}. Once any [[support]] is given there are no "
            f"default ones: add one such as {mend}.",
        )

    def _warn_if_cut(self, key: str, part: Part, nodes: Ints) -> None:
        if len(part.whole_sides) < len(part.sides):
            self.warnings.append(
                f"{key}: its range ends inside an element, so it covers only "
                f"{reach(self._mesh.nodes[nodes])}. Put a node at each end of the range."
            )
