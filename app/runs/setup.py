"""What a run's record keeps of the input file."""

from collections.abc import Iterator
from typing import Any

from clayfem.inputs.build.case import Case
from clayfem.inputs.gauges.series import GaugeSeries
from clayfem.inputs.schema.materials import Material
from clayfem.postprocess.files.record import GaugeReadings, Listed, Setup, UntimedReadings
from clayfem.postprocess.scales import Scale, rounded
from clayfem.runs.description import describe
from clayfem.runs.parameters import material_parameters

_HEADINGS = {
    "sigma_v_eff": "vertical effective stress",
    "sigma_h_eff": "horizontal effective stress",
}


def setup_of(case: Case) -> Setup:
    file = case.file
    return Setup(
        title=file.title,
        start=file.start,
        input_text=case.document.text,
        tables=list(_tables(case)),
        units={kind: Scale(*chosen) for kind, chosen in file.output.units.sizes().items()},
        measured=[
            GaugeReadings(times=gauge.times.tolist(), **_readings(gauge))
            for gauge in case.measurements
            if not gauge.place
        ],
        untimed=[
            UntimedReadings(place=gauge.place, **_readings(gauge))
            for gauge in case.measurements
            if gauge.place
        ],
    )


def _readings(gauge: GaugeSeries) -> dict[str, Any]:
    return {
        "name": gauge.name,
        "column": gauge.column,
        "values": gauge.values.tolist(),
        "from_first": gauge.from_first,
        "accuracy": gauge.accuracy,
    }


def _tables(case: Case) -> Iterator[Listed]:
    """Those of `clayfem check`, with a fuller one for each material."""
    for title, rows in describe(case).items():
        if title.startswith("Materials"):
            names = dict.fromkeys(row[0] for row in rows if row[0] in case.file.material)
            yield from (_material(name, case.file.material[name]) for name in names)
        elif title == "Layers":
            words = (cell.partition(" ") for cell in rows[0])
            header = ["".join([_HEADINGS.get(key, key), *rest]) for key, *rest in words]
            header = [
                cell if cell.startswith("z ") else cell[0].upper() + cell[1:] for cell in header
            ]
            yield Listed(title=title, header=header, rows=rows[1:], wide=True)
            if own := list(_own_values(case)):
                title = "Values that replace the material's"
                yield Listed(title=title, header=[""] * 2, rows=own, wide=True)
        elif rows:
            is_long = max(len("".join(row)) for row in rows) > 75
            yield Listed(title=title, header=[""] * len(rows[0]), rows=rows, wide=is_long)


def _own_values(case: Case) -> Iterator[list[str]]:
    for layer in case.problem.layers:
        usual = case.file.material[layer.material].permeability
        if layer.permeability and layer.permeability != usual:
            text = "permeability {:g} m/s along r and {:g} m/s along z"
            yield [layer.name, text.format(*layer.permeability)]
        if layer.e0:
            mesh = case.problem.mesh
            e0 = layer.e0.at(*mesh.nodes[mesh.cells[layer.elements]].T)
            yield [layer.name, f"e0 from {rounded(e0.min())} to {rounded(e0.max())}"]
        if layer.k0 is not None:
            yield [layer.name, f"k0 {layer.k0:g}"]


def _material(name: str, material: Material) -> Listed:
    rows = [["model", material.law.name, "", "", ""], *map(list, material_parameters(material))]
    header = ["Parameter", "Value", "Unit", "Source", "Meaning"]
    return Listed(title=name, header=header, rows=rows, wide=True, is_keyed=True)
