"""From an input file to a discretized problem."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from clayfem.core.errors import blamed_on
from clayfem.core.parameters import ParameterError, known_as
from clayfem.fem.discretization import Discretization
from clayfem.fem.initial.steady_seepage import discretize
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Probe, Problem, point_text
from clayfem.inputs.build.boundaries import reach
from clayfem.inputs.build.conditions import Conditions
from clayfem.inputs.build.drains import drain_field
from clayfem.inputs.build.earlier_run import EarlierRun
from clayfem.inputs.build.foundations import foundation_cautions, with_buried_loads, with_pits
from clayfem.inputs.build.geotextiles import geotextile_cautions, with_geotextiles
from clayfem.inputs.build.groundwater import groundwater
from clayfem.inputs.build.layers import Layers, check_materials
from clayfem.inputs.build.stages import with_stages
from clayfem.inputs.build.timing import Timeline
from clayfem.inputs.gauges.series import GaugeSeries, read_measurements
from clayfem.inputs.generator.mesher import check_same_fills, generate_mesh
from clayfem.inputs.generator.section import CrossSection
from clayfem.inputs.limits import check_element_count
from clayfem.inputs.mesh.objects import named_meshes
from clayfem.inputs.mesh.reader import mesh_named_by
from clayfem.inputs.review.cautions import cautions
from clayfem.inputs.review.unit_slips import unit_slips
from clayfem.inputs.schema.files import RunFile, validate
from clayfem.inputs.text.document import Document, Source, read_document


@dataclass(frozen=True)
class Case:
    document: Document
    file: RunFile
    discretization: Discretization
    warnings: tuple[str, ...]
    measurements: tuple[GaugeSeries, ...] = ()

    @property
    def problem(self) -> Problem:
        return self.discretization.problem


def read_case(
    source: Source | Document,
    overrides: Mapping[str, object] | None = None,
    earlier: EarlierRun | None = None,
) -> Case:
    """Read, validate and mesh. Nothing is solved: `prepare_case` makes a case ready to run.

    The input must continue the `earlier` run, if there is one, and takes its mesh.
    """
    attached = dict(source.attached) if isinstance(source, Document) else {}
    document = read_document(named_meshes(source, attached), named_meshes(overrides, attached))
    document = replace(document, attached=attached)
    with blamed_on(document.source, document.data):
        file = with_pits(validate(RunFile, document.data))
        check_materials(file)
        if earlier:
            earlier.check_file(file)
        layers = Layers(file, _mesh(file, document, earlier))
        conditions = Conditions(file, layers.mesh)
        problem = Problem(
            mesh=layers.mesh,
            axisymmetric=file.geometry == "axisymmetric",
            layers=layers.layers,
            fixed=conditions.fixed,
            drains=conditions.drains,
            drain_fields=tuple(drain_field(table, layers) for table in file.drain_field),
            loads=conditions.loads,
            stages=(),
            probes=_probes(file, layers),
            water=groundwater(file, layers),
            surcharge=file.initial.surcharge,
            tolerance=file.solver.tolerance,
            step_times=file.solver.times,
            output_times=file.output.times,
            large_strain=file.strain == "large",
            is_section=file.is_section,
            start=file.start,
            safety_by_davis=file.solver.safety_flow == "davis",
        )
        problem = with_buried_loads(problem, file, layers)
        timeline = Timeline(document, file.start)
        problem = with_geotextiles(with_stages(problem, file, timeline, layers.named), file)
        if earlier:
            earlier.check_load_tables(problem)
        measurements = read_measurements(file.measured, document, problem)
        discretization = discretize(problem)
    doubts = (*unit_slips(file, problem, document.data), *cautions(discretization))
    doubts += (*geotextile_cautions(problem, file), *foundation_cautions(problem, file))
    warnings = (*layers.warnings, *conditions.warnings, *timeline.warnings, *doubts)
    warnings += tuple(text for gauge in measurements for text in gauge.warnings)
    return Case(document, file, discretization, warnings, measurements)


def _mesh(file: RunFile, document: Document, earlier: EarlierRun | None) -> Mesh:
    table = file.mesh
    if earlier and table.file is None:
        if file.is_section:
            check_same_fills(file, earlier.mesh)
        return earlier.mesh
    if table.file is None:
        mesh = generate_mesh(file)
    else:
        mesh = mesh_named_by(table, document, file.geometry == "axisymmetric")
    check_element_count(
        len(mesh.cells) * 4**table.refine, "mesh.refine" if table.refine else "mesh"
    )
    for _ in range(table.refine):
        mesh = mesh.refined()
    return earlier.matched(mesh) if earlier else mesh


def _probes(file: RunFile, layers: Layers) -> tuple[Probe, ...]:
    mesh, probes = layers.mesh, []
    section = CrossSection(file) if file.is_section else None
    removed = [word for stage in file.stage for word in stage.remove]
    lasts = layers.is_ground.copy()
    for word in removed:
        for number in layers.named.get(known_as(word, layers.named), ()):
            lasts[layers.layers[number].elements] = False
    for table in file.probe:
        point = section.on_face(np.array(table.at)) if section else np.array(table.at)
        elements, local = mesh.locate(point)
        if not len(elements):
            span = mesh.nodes
            if section and file.mesh.ends[0] <= point[0] <= file.mesh.ends[1]:
                lines = mesh.envelopes(np.ones(len(mesh.cells), bool))
                span = np.array([[point[0], line.at(point[0])] for line in lines])
            raise ParameterError(
                f"probe.{table.name}.at",
                f"{point_text(point)} is outside the mesh, which has {reach(span)}. "
                "Move the probe inside; z is upward, so a depth is negative.",
            )
        # On a face, it reads the ground that is there throughout; between lifts, the lower.
        rank = 2.0 * lasts[elements] + layers.is_ground[elements]
        if not rank.any():
            rank = -np.searchsorted([one.elements[0] for one in layers.layers], elements, "right")
        best = rank == rank.max()
        holders = (np.isin(elements, one.elements) & ~best for one in layers.layers if one.is_fill)
        later = [Probe(table.name, elements[own], local[own]) for own in holders if own.any()]
        probes.append(Probe(table.name, elements[best], local[best], tuple(later)))
    return tuple(probes)
