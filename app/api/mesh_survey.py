"""The regions and boundaries of a mesh: listed and drawn, even where its input file is refused."""

import io
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from clayfem.core.arrays import Ints
from clayfem.core.errors import InputError, blamed_on
from clayfem.core.parameters import ParameterError
from clayfem.fem.mesh.mesh import Mesh
from clayfem.inputs.build.boundaries import named_boundaries, reach
from clayfem.inputs.mesh.reader import mesh_named_by, read_mesh
from clayfem.inputs.schema.ground import MeshTable
from clayfem.inputs.text.document import read_document
from clayfem.inputs.text.units import convert
from clayfem.postprocess.charts.figure import chart_figure, save_figure
from clayfem.postprocess.charts.mesh import mesh_chart
from clayfem.postprocess.files.folder import SUMMARY
from clayfem.postprocess.files.output import add_files
from clayfem.postprocess.page import REPORT, Page, Section
from clayfem.postprocess.results import summary_head

PICTURE, BESIDE_RESULTS = "mesh.png", "check.html"


def is_mesh(path: Path) -> bool:
    """By its ending, unless it reads as an input file: those may be named .dat too."""
    if path.suffix.lower() == ".toml":
        return False
    from clayfem.inputs.mesh.formats import format_of

    with suppress(InputError):
        read_document(path)
        return False
    return path.suffix.lower() == ".geo" or format_of(path) is not None


def mesh_alone(path: Path) -> Mesh:
    """A mesh file with no input file: in metres, and with no axis to keep clear of."""
    try:
        return read_mesh(path, 1.0, axisymmetric=False)
    except ParameterError as error:
        raise InputError(error.text) from None


def mesh_of_refused(path: Path, overrides: Mapping[str, object]) -> Mesh | None:
    """The mesh file that an input file names, if that much of it can be read."""
    with suppress(InputError):
        document = read_document(path, overrides)
        with blamed_on(document.source, document.data):
            table = MeshTable.model_validate(
                document.data.get("mesh"), context={"convert": convert}
            )
            return mesh_named_by(table, document, axisymmetric=False) if table.file else None
    return None


def survey(mesh: Mesh) -> dict[str, list[list[str]]]:
    """Tables of text, by heading."""
    regions, boundaries = _groups(mesh)
    return {
        "Regions, for the name of a [[layer]]": [
            [name, _counted(len(own), "element"), reach(mesh.nodes[mesh.cells[own]])]
            for name, own in regions.items()
        ],
        'Boundaries, for "on"': [
            [name, _counted(len(sides), "side"), reach(mesh.nodes[mesh.sides[sides]])]
            for name, sides in boundaries.items()
        ],
    }


def write_survey(mesh: Mesh, output: Path, page: Page, findings: Mapping[str, object]) -> Path:
    """Writes the picture, and the page with that picture last. Returns the page's path."""
    picture, chart = io.BytesIO(), mesh_chart(page.title, mesh, *_groups(mesh))
    cautions = save_figure(chart_figure(chart), picture, "png")
    groups = Section("Regions and boundaries", [replace(chart, title="")])
    html, name = replace(page, sections=[*page.sections, groups]).html(), _page_name(output)
    found = {
        "elements": len(mesh.cells),
        "regions": {name: len(own) for name, own in mesh.regions.items()},
        "boundaries": {name: len(own) for name, own in named_boundaries(mesh).items() if len(own)},
        "warnings": [*page.warnings, *cautions],
        "page": name,
        **findings,
    }
    files = {PICTURE: picture.getvalue(), name: html.encode("utf-8", "backslashreplace")}
    add_files(output, files, summary_head(page.title, page.stopped) | found)
    return output / name


def _page_name(output: Path) -> str:
    """A folder that holds anything but a check keeps its report, or the place for one."""
    with suppress(OSError, ValueError, AttributeError):
        if json.loads((output / SUMMARY).read_bytes()).get("page") == REPORT:
            return REPORT
    return (
        BESIDE_RESULTS
        if any(os.path.lexists(output / one) for one in (SUMMARY, REPORT))
        else REPORT
    )


def _groups(mesh: Mesh) -> tuple[dict[str, Ints], dict[str, Ints]]:
    return _merged(mesh.regions), _merged({**mesh.boundaries, **named_boundaries(mesh)})


def _merged(groups: Mapping[str, Ints]) -> dict[str, Ints]:
    """Each set of members once, under all of its names."""
    alike: dict[frozenset[int], list[str]] = {}
    for name, members in groups.items():
        if len(members):
            alike.setdefault(frozenset(members.tolist()), []).append(name)
    return {" or ".join(f'"{n}"' for n in names): groups[names[0]] for names in alike.values()}


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
