"""How soon oversized input is refused, and how reading a table scales.

python benchmarks/limits.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from clayfem.inputs.examples import example_files
from clayfem.inputs.limits import MAX_ELEMENTS, MAX_FILE_BYTES, MAX_MESH_BYTES
from clayfem.inputs.tabular.table import read_table


def oversized(folder: Path) -> dict[str, tuple[Path, str]]:
    """Input files beyond the limits, each with words that its refusal must hold."""
    for name, size in (("large.msh", MAX_MESH_BYTES), ("large.csv", MAX_FILE_BYTES)):
        with (folder / name).open("wb") as file:
            file.truncate(size + 1)
    count = MAX_ELEMENTS + 1
    elements = f"$Elements\n1 {count} 1 {count}\n2 1 2 {count}\n" + "1 1 2 3\n" * count
    meshes = {
        "many.msh": f"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n{elements}$EndElements\n",
        "many.inp": "*Element, type=CAX3\n" + "1, 1, 2, 3\n" * count,
    }
    for name, text in meshes.items():
        (folder / name).write_text(text, encoding="utf-8")
    tank, radius = example_files("tank")["tank.toml"].decode("utf-8"), 'radius = "40 m"'
    gauge = '[[measured]]\nfile="large.csv"\ncolumn=2\nprobe="rim"\nquantity="settlement"'
    changes = {
        "refine = 12": (f"{radius}\nrefine = 12", "at most 10"),
        "refine = 9": (f"{radius}\nrefine = 9", "the limit is 500,000"),
        "divisions = [100000, 100000]": (f"{radius}\ndivisions = [100000, 100000]", "the limit"),
        '"9**9**9 m"': ('radius = "9**9**9 m"', "not a number with a unit"),
        "lists 100,000 deep": (f"radius = {'[' * 100_000}", "nest over"),
        "a key of 100,000 parts": (f"{'a.' * 100_000}a = 1", "nest over"),
        "an input file of 2 MB": ("#" * 2_000_000, "limit of 1 MB"),
        "5,000 probes": (radius + "\n[[probe]]" * 5000, "the limit is 2,000"),
        "a mesh file over 200 MB": ('file = "large.msh"', "limit of 200 MB"),
        "500,001 elements from Gmsh": ('file = "many.msh"', "500,000 elements, the limit"),
        "500,001 elements from Abaqus": ('file = "many.inp"', "500,000 elements, the limit"),
        "a table over 50 MB": (f"{radius}\n{gauge}", "limit of 50 MB"),
    }
    cases = {}
    for number, (name, (text, cause)) in enumerate(changes.items()):
        cases[name] = folder / f"{number}.toml", cause
        cases[name][0].write_text(tank.replace(radius, text), encoding="utf-8")
    return cases


def reading_time(folder: Path, rows: int) -> float:
    path = folder / "logger.csv"
    lines = (f"{60 * row},{row**0.5:.3f},{100 / (1 + row):.4f}\n" for row in range(rows))
    path.write_text("time (s),settlement (mm),u (kPa)\n" + "".join(lines), encoding="utf-8")
    start = time.process_time()
    for column, unit in zip(read_table(path).columns, ("s", "m", "kPa"), strict=True):
        column.values(unit)
    return time.process_time() - start


def main(folder: Path) -> None:
    for name, (path, cause) in oversized(folder).items():
        start, spent = time.perf_counter(), sum(os.times()[2:4])
        done = subprocess.run([sys.executable, "-m", "clayfem", "run", path], capture_output=True)
        assert done.returncode == 2
        assert cause.encode() in done.stderr
        wall, spent = time.perf_counter() - start, sum(os.times()[2:4]) - spent
        print(f"{name:32}refused in {wall:.2f} s, with {spent:.2f} s of CPU")
    _, *times = (reading_time(folder, rows) for rows in (10, 10_000, 100_000, 1_000_000))
    print(
        f"A table of 10,000 rows takes {times[0]:.2f} s of CPU; 100,000 take "
        f"{times[1] / times[0]:.1f} times that, and 1,000,000 {times[2] / times[1]:.1f} times more."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
