"""python -m benchmarks.meshing [quality] [rest] [mirror] [level]"""

import sys
import time

import numpy as np

import clayfem

from .level_ground import SITES, by_lines
from .measures import differences, largest_angles, mesh_of, mirror_differences, outline_errors, rest
from .random_sections import YIELDING_SOILS, random_section

SEEDS, MIRRORED = range(200), range(8)


def quality():
    rows = []
    for seed in SEEDS:
        file, start = random_section(seed), time.process_time()
        mesh = mesh_of(file)
        seconds, angles = time.process_time() - start, largest_angles(mesh)
        shares = mesh.is_triangle.mean(), (angles > 120).mean()
        rows.append((len(angles), seconds, angles.max(), *shares, *outline_errors(file, mesh)))
    names = "elements", "seconds", "largest angle", "triangles", "over 120", "area", "outline"
    for name, values in zip(names, np.transpose(rows), strict=True):
        worst = f"{values.max():.4g} (seed {values.argmax()})"
        print(f"{name}: median {np.median(values):.4g}, greatest {worst}")


def at_rest():
    rows = []
    for seed in SEEDS:
        file = random_section(seed) | {"material": YIELDING_SOILS}
        file["mesh"]["coarseness"] = 3
        try:
            rows.append(rest(file))
        except clayfem.InputError as error:
            print(f"seed {seed}: {error}", flush=True)
    movement, imbalance = np.max(rows, axis=0)
    print(f"{len(rows)} stand. At most {movement:.1e} m moved and {imbalance:.1e} unbalanced.")


def mirror():
    for seed in MIRRORED:
        _print(f"seed {seed}", mirror_differences(random_section(seed)))


def level():
    for name, site in SITES.items():
        lines = by_lines(site)
        counts = " and ".join(str(len(mesh_of(file).cells)) for file in (site, lines))
        _print(f"{name}, on {counts} elements", differences(site, lines))


def _print(name, found):
    print(f"{name}: settlement {found[0]:.3%}, pore pressure {found[1]:.3%}", flush=True)


if __name__ == "__main__":
    parts = {"quality": quality, "rest": at_rest, "mirror": mirror, "level": level}
    for part in sys.argv[1:] or parts:
        parts[part]()
