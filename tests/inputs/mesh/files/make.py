"""Makes the meshes in this folder with Gmsh 4.15: pip install gmsh, then python make.py.

Each is a column 0.2 m wide, from z = -1 m to 0, in two halves. Its name tells its elements, its
groups and its format.
"""

import contextlib
from pathlib import Path

import gmsh

FORMATS = {
    "41.msh": {"MshFileVersion": 4.1},
    "41-binary.msh": {"MshFileVersion": 4.1, "Binary": 1},
    "41-all.msh": {"MshFileVersion": 4.1, "SaveAll": 1, "SaveParametric": 1},
    "22.msh": {"MshFileVersion": 2.2},
    "22-binary.msh": {"MshFileVersion": 2.2, "Binary": 1},
    "22-parametric.msh": {"MshFileVersion": 2.2, "SaveParametric": 1},
    "22-parametric-binary.msh": {"MshFileVersion": 2.2, "SaveParametric": 1, "Binary": 1},
    "22-all.msh": {"MshFileVersion": 2.2, "SaveAll": 1},
    "abaqus.inp": {"SaveGroupsOfNodes": 1},
    "legacy.vtk": {},
}
MESHES = (
    "quad4 named 41.msh",
    "quad8 named 22-binary.msh",
    "quad9 named 41-binary.msh",
    "tri3 named 22.msh",
    "tri6 named 41-binary.msh",
    "mixed1 named 41-all.msh",
    "mixed2 named abaqus.inp",
    "mixed1 numbered 41.msh",
    "mixed1 numbered 22-binary.msh",
    "mixed1 numbered legacy.vtk",
    "mixed1 numbered 22-parametric.msh",
    "mixed1 numbered 22-parametric-binary.msh",
    "quad4 lost 22-all.msh",
    "tri3 bare 41-binary.msh",
    "quad4 bare 22.msh",
    "solid bare 41.msh",
    "unjoined bare 41.msh",
)


def make(elements: str, groups: str, form: str) -> None:
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    shapes, model = gmsh.model.occ, gmsh.model
    upper, lower = (shapes.addRectangle(0, z, 0, 0.2, 0.5) for z in (-0.5, -1))
    if elements == "solid":
        shapes.extrude([(2, upper)], 0, 0, 0.2)
    elif elements != "unjoined":
        shapes.fragment([(2, upper)], [(2, lower)])
    shapes.synchronize()

    def curves_at(z: float) -> list[int]:
        found = model.getEntitiesInBoundingBox(-1, z - 1e-3, -1, 1, z + 1e-3, 1, dim=1)
        return [tag for _, tag in found]

    for dimension, members, tag, name in (
        (2, [upper], 1, "upper clay"),
        (2, [lower], 2, "lower"),
        (2, [upper, lower], 3, "ground"),
        (1, curves_at(0), 1, "surface"),
        (1, curves_at(-1), 12, "lower"),  # a curve may share a surface's name or number
        (1, curves_at(-0.5), 13, "middle"),
    ):
        if groups != "bare" and not (form.endswith("vtk") and name == "ground"):
            model.addPhysicalGroup(dimension, members, tag, "" if groups == "numbered" else name)
    for surface in {"quad": [upper, lower], "mixe": [upper]}.get(elements[:4], []):
        model.mesh.setRecombine(2, surface)
    if elements.startswith("quad"):
        model.mesh.setReverse(2, lower)  # clockwise, as a surface drawn that way round gives
    options = {
        "MeshSizeMin": 0.5 if elements in ("solid", "unjoined") else 0.1,
        "MeshSizeMax": 0.5 if elements in ("solid", "unjoined") else 0.1,
        "ElementOrder": 2 if elements in ("quad8", "quad9", "tri6", "mixed2") else 1,
        "SecondOrderIncomplete": elements != "quad9",
        "RecombinationAlgorithm": 3,
    }
    for key, value in (options | FORMATS[form]).items():
        gmsh.option.setNumber(f"Mesh.{key}", value)
    model.mesh.generate(3 if elements == "solid" else 2)
    gmsh.write(f"{elements}-{groups}-{form}")
    gmsh.finalize()


if __name__ == "__main__":
    # Gmsh writes the path that it is given into some formats.
    with contextlib.chdir(Path(__file__).parent):
        for mesh in MESHES:
            make(*mesh.split())
