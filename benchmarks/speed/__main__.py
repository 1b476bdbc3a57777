"""python -m benchmarks.speed same-mesh|equal-accuracy|examples|scaling|million|memory"""

import argparse

from .examples import time_examples
from .opengeosys import equal_accuracy, same_mesh
from .scaling import MESHES, memory_by_steps, scaling


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure speed and memory.")
    parser.add_argument(
        "what", choices=["same-mesh", "equal-accuracy", "examples", "scaling", "million", "memory"]
    )
    parser.add_argument("--ogs", metavar="PYTHON", help="a Python with ogs, meshio and numpy")
    options = parser.parse_args()
    if options.what in ("same-mesh", "equal-accuracy") and not options.ogs:
        parser.error("give --ogs")
    match options.what:
        case "same-mesh":
            same_mesh(options.ogs)
        case "equal-accuracy":
            equal_accuracy(options.ogs)
        case "examples":
            time_examples()
        case "scaling":
            for law in ("elastic", "camclay"):
                scaling(law, [*MESHES][:-1])
        case "million":
            scaling("elastic", ["million"])
        case "memory":
            memory_by_steps()


if __name__ == "__main__":
    main()
