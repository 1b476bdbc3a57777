"""The equations on a moved mesh: objectivity, volume and the Jacobian."""

from dataclasses import replace

import numpy as np
import pytest

from clayfem.fem.equations.biot import StepEquations
from clayfem.fem.equations.moduli import ElementModuli
from clayfem.fem.large_strain.slivers import bracing
from clayfem.fem.stages.load_path import LoadPath
from clayfem.fem.stages.schedule import Schedule
from clayfem.models.tensors import deviator_stress, mean_stress, trace
from clayfem.runs.cases import prepare_case
from sites import CLAY, ELASTIC, footing

FRICTIONAL = ELASTIC | {"model": "mohr-coulomb", "cohesion": 5, "friction_angle": 30}
BEDDED = {
    "model": "cross-anisotropic",
    "young_vertical": 1000,
    "young_horizontal": 3000,
    "poisson_vh": 0.2,
    "poisson_hh": 0.1,
    "shear_vh": 400,
    "unit_weight": 18,
    "permeability": 1e-8,
}
SOILS = [
    CLAY,
    CLAY | {"model": "s-clay1s"},
    CLAY | {"model": "modified-cam-clay"},
    FRICTIONAL,
    BEDDED,
]


class Rig:
    """Takes the ground through any displacements, in balance or not."""

    def __init__(self, soil, geometry="plane-strain", **tables):
        stage = {"loads": {"footing": 50}, "duration": 0} | tables.pop("stage", {})
        problem = footing(soil, stage, strain="large", geometry=geometry, **tables)
        self.model = prepare_case(problem).discretization
        schedule = Schedule(self.model, 0, self.model.initial)
        self.start = schedule.start
        path = LoadPath(schedule, schedule.intervals[0], self.start.values)
        self.step = path.step(self.start, 1.0, 1.0)

    def equations(self, state):
        return StepEquations(self.model, state, ElementModuli(self.model, state), self.step)

    def values(self, nodes):
        values = np.zeros(self.model.dofs.count)
        values[self.model.dofs.of_node] = nodes - self.model.mesh.nodes
        return values

    def moved(self, state, nodes):
        equations = self.equations(state)
        return equations.state(equations.evaluate(self.values(nodes)))

    def warped(self, size):
        r, z = self.model.mesh.nodes.T
        moves = np.column_stack([0.3 * r * np.sin(z + r / 3), -(z + 4) * (1.2 + np.cos(r / 2))])
        return self.model.mesh.nodes + size * moves


def turn(degrees):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, s], [-s, c]])


@pytest.mark.parametrize("soil", SOILS, ids=lambda soil: soil["model"])
def test_a_rigid_rotation_turns_the_stress_and_the_fabric_and_changes_no_invariant(soil):
    rig = Rig(soil)
    nodes, state = rig.model.mesh.nodes, rig.start
    for degrees in (10, 45, 90):
        state = rig.moved(state, nodes @ turn(degrees))
        stress, strain = rig.model.upright(state)
        for invariant in (mean_stress, deviator_stress):
            assert invariant(stress) == pytest.approx(invariant(rig.start.stress), rel=1e-9)
        assert np.abs(strain).max() < 1e-12
    assert stress == pytest.approx(rig.start.stress[..., [1, 0, 2, 3]], abs=1e-8)

    # Squeezed along what was its vertical, it answers as it would have done upright.
    lying = rig.moved(state, nodes * [1, 0.97] @ turn(90))
    standing = rig.moved(rig.start, nodes * [1, 0.97])
    assert rig.model.upright(lying)[0] == pytest.approx(
        standing.stress[..., [1, 0, 2, 3]], abs=1e-5
    )


def test_the_major_stress_leans_with_the_ground():
    rig = Rig(ELASTIC)
    stress = rig.model.upright(rig.moved(rig.start, rig.model.mesh.nodes @ turn(30)))[0][0, 0]
    axes = np.linalg.eigh([[stress[0], stress[3]], [stress[3], stress[1]]])[1]
    assert abs(axes[:, 1] @ (np.array([0, 1]) @ turn(30))) == pytest.approx(1)


@pytest.mark.parametrize("geometry", ["plane-strain", "axisymmetric"])
def test_the_volumetric_strain_is_one_less_the_ratio_of_volumes_in_any_steps(geometry):
    rig = Rig(ELASTIC, geometry)
    state = rig.moved(rig.start, rig.warped(0.1))
    state = rig.moved(state, rig.model.mesh.nodes * [1.3, 0.5])
    ring = 1.3 if geometry == "axisymmetric" else 1.0
    assert trace(state.strain) == pytest.approx(1 - 1.3 * 0.5 * ring, abs=1e-12)


@pytest.mark.parametrize("geometry", ["plane-strain", "axisymmetric"])
def test_the_jacobian_is_the_derivative_of_the_residual(geometry):
    lift = {"name": "lift", "material": "sand", "thickness": 1, "radius": 6, "slope": 2}
    soft = ELASTIC | {"young": 50}
    rig = Rig(
        soft,
        geometry,
        fill=[lift],
        stage={"place": ["lift"]},
        divisions=None,
        mesh={"radius": 8, "coarseness": 4},
    )
    random = np.random.default_rng(1)
    values = rig.values(rig.warped(0.08))
    values[rig.model.dofs.pressures] = 20 * random.random(rig.model.mesh.corner_count)
    state = replace(rig.start, values=values, stress=rig.start.stress + np.array([5, 30, 9, 7]))
    equations = rig.equations(state)
    entries = equations.jacobian(equations.evaluate(values))
    for direction in (random.normal(size=len(values)), 1.0 * rig.model.dofs.is_vertical):
        ahead, behind = (equations.evaluate(values + h * direction).residual for h in (1e-6, -1e-6))
        expected = (ahead - behind) / 2e-6
        found = rig.model.pattern.times(entries, direction)
        assert found == pytest.approx(expected, rel=1e-4, abs=1e-3)


def test_thin_fill_is_braced_against_bending_but_not_against_turning_or_stretching():
    lift = {"name": "lift", "material": "sand", "thickness": 0.1, "radius": 6, "slope": 20}
    mesh = {"radius": 8, "coarseness": 4}
    model = Rig(ELASTIC, fill=[lift], stage={"place": "lift"}, divisions=None, mesh=mesh).model
    reference = model.reference(model.initial)
    stiffness = bracing(reference, 1.0 * model.problem.is_fill)
    assert np.abs(stiffness @ (reference.outlines @ (turn(40) * [2, 0.5]))).max() < 1e-12
    bent = reference.outlines[..., 0] ** 2
    energies = np.einsum("ea,eab,eb->e", bent, stiffness, bent)
    assert ((energies > 0) == model.problem.is_fill).all()
