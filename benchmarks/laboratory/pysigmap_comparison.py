"""`clayfem lab oedometer` beside pySigmaP, on that program's example file.

python benchmarks/laboratory/pysigmap_comparison.py PYTHON_WITH_PYSIGMAP FILE
"""

import argparse
import json
import subprocess
from pathlib import Path

import clayfem

IN_SITU = 75.0  # kPa, as pySigmaP's example has it
NAMES = ("Cc", "Cs of the first unloading", "Casagrande (kPa)", "Work method (kPa)")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", help="the Python of an environment with pysigmap installed")
    parser.add_argument("file")
    options = parser.parse_args()
    found = clayfem.lab_oedometer(options.file, in_situ=IN_SITU).summary
    ours = found["compression_index"], found["unloadings"][0]["swelling_index"]
    ours += tuple(found[method]["preconsolidation_kPa"] for method in ("casagrande", "work"))
    peer = [options.python, Path(__file__).with_name("run_pysigmap.py"), options.file]
    peer += map(str, [IN_SITU, *found["virgin_range_kPa"]])
    printed = subprocess.run(peer, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    print("| | clayfem | pySigmaP, its defaults | pySigmaP, on the same points |")
    print("|---|---|---|---|")
    for name, own, *theirs in zip(NAMES, ours, *json.loads(printed.splitlines()[-1]), strict=True):
        cells = (f"{value:.3g} ({100 * (own / value - 1):+.1f} %)" for value in theirs)
        print(f"| {name} | {own:.3g} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
