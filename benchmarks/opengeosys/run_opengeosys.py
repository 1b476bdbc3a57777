"""Solve the benchmark footing in OpenGeoSys 6.5.9, and print its histories as JSON.

This script runs in an environment of its own: pip install ogs meshio numpy

The problem is that of footing-elastic.toml and footing-camclay.toml, in m, s and kPa. Elements are
axisymmetric, with eight displacement nodes, four pressure nodes and 3 x 3 Gauss points. Settlement
is at the centre of the top, and pore pressure on the axis at mid-height.
"""

import argparse
import json
import os
import subprocess
import sys
import sysconfig
import tempfile
import time
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from numpy.typing import NDArray

RADIUS = 0.25
HEIGHT = 0.165
LOAD_RADIUS = 0.075
LOAD = 19.6
CONDUCTIVITY = 1.2e-8
WATER_UNIT_WEIGHT = 9.81
POISSON = 1 / 3
YOUNG = 2000.0
INITIAL_STRESS = 30.0
PRECONSOLIDATION = 36.0
SPECIFIC_VOLUME = 2.0
CAMCLAY = {
    "PoissonRatio": POISSON,
    "CriticalStateLineSlope": 1.5,
    "SwellingLineSlope": 0.011,
    "VirginConsolidationLineSlope": 0.099,
    # Not the yield stress: runs of 6.5.9 show that K = v0 max(p', this) / kappa. The
    # preconsolidation pressure, which the OpenGeoSys examples put here, is 20 % too stiff.
    "CharacteristicPreConsolidationPressure": 1.0,
    "InitialVolumeRatio": SPECIFIC_VOLUME,
}
FIRST_TIME = 1.0
LAST_TIME = 86400.0
BOUNDARIES = ("axis", "wall", "base", "loaded", "drained")


@dataclass(frozen=True)
class Settings:
    """One benchmark run; see parse_arguments for the meaning of each field."""

    case: str
    nx: int
    ny: int
    steps: int
    threads: int
    tolerance: float

    @property
    def times(self) -> NDArray[np.float64]:
        return np.geomspace(FIRST_TIME, LAST_TIME, self.steps)


def write_meshes(folder: Path, nx: int, ny: int) -> None:
    """The domain, each boundary, and the two probes."""
    i, j = np.meshgrid(np.arange(2 * nx + 1), np.arange(2 * ny + 1), indexing="ij")
    used = (i % 2 == 0) | (j % 2 == 0)
    node = np.full(i.shape, -1)
    node[used] = np.arange(used.sum())
    points = np.column_stack(
        [i[used] * RADIUS / (2 * nx), j[used] * HEIGHT / (2 * ny), np.zeros(used.sum())]
    )
    offsets = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    quads = np.column_stack(
        [node[a : a + 2 * nx : 2, b : b + 2 * ny : 2].ravel() for a, b in offsets]
    )
    meshio.Mesh(points, [("quad8", quads)]).write(folder / "domain.vtu")

    def write_part(name: str, ids: NDArray[np.int64], kind: str, cells: Any) -> None:
        data = {"bulk_node_ids": ids.astype(np.uint64)}
        meshio.Mesh(points[ids], [(kind, cells)], data).write(folder / f"{name}.vtu")

    edge = 2 * round(nx * LOAD_RADIUS / RADIUS)
    chains = (node[0], node[-1], node[:, 0], node[: edge + 1, -1], node[edge:, -1])
    for name, chain in zip(BOUNDARIES, chains, strict=True):
        write_part(name, chain, "line3", np.arange(0, len(chain) - 1, 2)[:, None] + [0, 2, 1])
    write_part("probes", node[0, [-1, ny]], "vertex", [[0], [1]])


def tags(**children: object) -> str:
    """Return <key>value</key> for each keyword."""
    return "".join(f"<{key}>{value}</{key}>" for key, value in children.items())


def properties(**values: float) -> str:
    items = (tags(property=tags(name=k, type="Constant", value=v)) for k, v in values.items())
    return tags(properties="".join(items))


def condition(mesh: str, kind: str, component: int, parameter: str) -> str:
    body = tags(mesh=mesh, type=kind, component=component, parameter=parameter)
    return tags(boundary_condition=body)


def soil_model(settings: Settings) -> tuple[str, dict[str, object]]:
    """Return the process-level XML of the soil model and the parameters it names."""
    if settings.case == "elastic":
        law = tags(type="LinearElasticIsotropic", youngs_modulus="E", poissons_ratio="nu")
        # "linear" spares OpenGeoSys a second solution in each step.
        return tags(constitutive_relation=law, linear="true"), {"E": YOUNG, "nu": POISSON}
    states = {"PreConsolidationPressure": "pc0", "VolumeRatio": "InitialVolumeRatio"}
    law = tags(
        type="MFront",
        behaviour="ModCamClay_semiExpl",
        material_properties="".join(
            f'<material_property name="{name}" parameter="{name}"/>' for name in CAMCLAY
        ),
        initial_values="".join(
            f'<state_variable name="{name}" parameter="{value}"/>' for name, value in states.items()
        ),
    )
    stress = " ".join([str(-INITIAL_STRESS)] * 3 + ["0"])
    xml = tags(constitutive_relation=law, initial_stress="sigma0")
    return xml, {**CAMCLAY, "pc0": PRECONSOLIDATION, "sigma0": stress}


def time_loop(settings: Settings) -> str:
    # Pressure decays to zero, so its increment is measured against the load instead.
    limits = tags(
        abstols=f"{settings.tolerance * LOAD} 0 0",
        reltols=f"0 {settings.tolerance} {settings.tolerance}",
    )
    increments = np.diff(settings.times, prepend=0.0).tolist()
    process = tags(
        nonlinear_solver="newton",
        convergence_criterion=tags(type="PerComponentDeltaX", norm_type="INFINITY_N") + limits,
        time_discretization=tags(type="BackwardEuler"),
        time_stepping=tags(
            type="FixedTimeStepping",
            t_initial=0,
            t_end=LAST_TIME,
            timesteps="".join(tags(pair=tags(repeat=1, delta_t=dt)) for dt in increments),
        ),
    )
    output = tags(
        type="VTK",
        prefix="out_{:meshname}",
        suffix="_{:timestep}",
        meshes=tags(mesh="probes"),
        timesteps=tags(pair=tags(repeat=1, each_steps=1)),
        variables=tags(variable="displacement") + tags(variable="pressure"),
    )
    return tags(processes=f'<process ref="HM">{process}</process>', output=output)


def write_project(path: Path, settings: Settings) -> None:
    model, parameters = soil_model(settings)
    surcharge = INITIAL_STRESS if settings.case == "camclay" else 0.0
    parameters |= {"zero": 0, "zeros": "0 0", "inside": -surcharge - LOAD, "outside": -surcharge}
    process = (
        tags(name="HM", type="HYDRO_MECHANICS", integration_order=3)
        + model
        + tags(
            process_variables=tags(pressure="pressure", displacement="displacement"),
            secondary_variables="",
            specific_body_force="0 0",
        )
    )
    # With unit viscosity, OGS's intrinsic permeability is the mobility k / gamma_w.
    medium = tags(
        phases=tags(phase=tags(type="AqueousLiquid") + properties(viscosity=1, density=1))
        + tags(phase=tags(type="Solid") + properties(density=1))
    ) + properties(
        porosity=1 - 1 / SPECIFIC_VOLUME,
        biot_coefficient=1,
        reference_temperature=293.15,
        permeability=CONDUCTIVITY / WATER_UNIT_WEIGHT,
    )
    pressure = tags(
        name="pressure",
        components=1,
        order=1,
        initial_condition="zero",
        boundary_conditions=condition("drained", "Dirichlet", 0, "zero"),
    )
    displacement = tags(
        name="displacement",
        components=2,
        order=2,
        initial_condition="zeros",
        boundary_conditions="".join(
            [
                *(condition(mesh, "Dirichlet", 0, "zero") for mesh in ("axis", "wall", "base")),
                condition("base", "Dirichlet", 1, "zero"),
                condition("loaded", "Neumann", 1, "inside"),
                condition("drained", "Neumann", 1, "outside") if surcharge else "",
            ]
        ),
    )
    newton = tags(name="newton", type="Newton", max_iter=50, linear_solver="linear")
    eigen = tags(solver_type="SparseLU", scaling="true")
    project = tags(
        meshes="".join(
            f'<mesh axially_symmetric="true">{name}.vtu</mesh>'
            for name in ("domain", *BOUNDARIES, "probes")
        ),
        processes=tags(process=process),
        media=tags(medium=medium),
        time_loop=time_loop(settings),
        parameters="".join(
            tags(parameter=tags(name=name, type="Constant", values=value))
            for name, value in parameters.items()
        ),
        process_variables=tags(process_variable=pressure) + tags(process_variable=displacement),
        nonlinear_solvers=tags(nonlinear_solver=newton),
        linear_solvers=tags(linear_solver=tags(name="linear", eigen=eigen)),
    )
    tree = ET.ElementTree(ET.fromstring(tags(OpenGeoSysProject=project)))
    ET.indent(tree)
    tree.write(path, encoding="utf-8", xml_declaration=True)


def run(settings: Settings, folder: Path) -> dict[str, Any]:
    """Run OpenGeoSys in folder; raise RuntimeError with the end of its log if it fails."""
    write_meshes(folder, settings.nx, settings.ny)
    write_project(folder / "footing.prj", settings)
    threads = {"OGS_ASM_THREADS": str(settings.threads), "OMP_NUM_THREADS": str(settings.threads)}
    command = [str(Path(sysconfig.get_path("scripts")) / "ogs"), "footing.prj"]
    start = time.perf_counter()
    done = subprocess.run(
        command, cwd=folder, env=os.environ | threads, capture_output=True, check=False
    )
    wall = time.perf_counter() - start
    log = (done.stdout + done.stderr).decode("utf-8", "replace")
    (folder / "ogs.log").write_text(log, encoding="utf-8")
    if done.returncode != 0:
        tail = "\n".join(log.splitlines()[-15:])
        raise RuntimeError(f"OpenGeoSys exited with {done.returncode} after {wall:.1f} s:\n{tail}")

    records = ET.parse(folder / "out_probes.pvd").findall(".//DataSet")[1:]
    fields = [meshio.read(folder / record.attrib["file"]).point_data for record in records]
    return {
        "wall_s": wall,  # without writing the input and reading the output
        "times": [float(record.attrib["timestep"]) for record in records],
        "settlement_m": [-float(f["displacement"][0, 1]) for f in fields],
        "pore_pressure_kPa": [float(f["pressure"].ravel()[1]) for f in fields],
    }


def parse_arguments() -> tuple[Settings, Path | None]:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("case", choices=["elastic", "camclay"])
    add("--nx", type=int, default=20, help="radial elements, a multiple of 10")
    add("--ny", type=int, default=14, help="vertical elements, even")
    add("--steps", type=int, default=40, help="log-spaced steps from 1 s to 86400 s")
    add("--threads", type=int, default=2, help="assembly and OpenMP threads")
    add("--tolerance", type=float, default=1e-3, help="relative Newton increment per field")
    add("--keep", type=Path, help="work in this folder and keep the OpenGeoSys files")
    arguments = vars(parser.parse_args())
    keep = arguments.pop("keep")
    settings = Settings(**arguments)
    if settings.nx < 10 or settings.nx % 10 or settings.ny < 2 or settings.ny % 2:
        parser.error("--nx must be a positive multiple of 10 and --ny positive and even")
    if settings.steps < 2:
        parser.error("--steps must be at least 2")
    return settings, keep


def main() -> None:
    settings, keep = parse_arguments()
    with tempfile.TemporaryDirectory() as scratch:
        folder = keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        try:
            print(json.dumps(run(settings, folder)))
        except RuntimeError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main()
