"""python -m benchmarks.robustness [FIRST END] [--family NAME] [--coarseness N] [--measure]"""

import argparse
import time
from collections import Counter

import numpy as np

from .collapse_loads import Key, measure, store, stored
from .families import BASE, FAMILIES, MEASURED_AS, member
from .trial import run_to_end


def main() -> int:
    parser = argparse.ArgumentParser(description="Run seeded random problems.")
    parser.add_argument(
        "seeds", nargs="*", type=int, default=[0, 200], help="the first and the end"
    )
    parser.add_argument("--family", choices=FAMILIES, default=BASE, help="the features to add")
    parser.add_argument(
        "--coarseness", type=float, default=3.0, help="of the mesh; 1 is the default mesh"
    )
    parser.add_argument(
        "--measure", action="store_true", help="measure and store each collapse load again"
    )
    options = parser.parse_args()
    known, loads, outcomes = {} if options.measure else stored(), [], []
    for seed in range(*options.seeds):
        if (site := member(options.family, seed)) is None:
            continue
        key = Key(MEASURED_AS.get(options.family, options.family), options.coarseness, seed)
        if (load := known.get(key)) is None:
            start = time.process_time()
            store(key, load := measure(member(key.family, seed), key.coarseness))
            print(seed, *load, f"measured in {time.process_time() - start:.1f} s")
        loads.append(load)
        outcomes.append(one := run_to_end(site, load, key.coarseness))
        print(seed, f"{one.steps} steps, {one.seconds:.1f} s", one.fault or "", flush=True)

    finished = sum(one.fault is None for one in outcomes)
    print(f"\n{finished} of {len(outcomes)} finish and balance.")
    median, most = np.percentile([one.seconds for one in outcomes], [50, 100])
    print(f"Processor time: median {median:.1f} s, longest {most:.1f} s.")
    print(f"Worst balance: {max(one.balance for one in outcomes):.1e}.")
    print("Loads were limited by:", dict(Counter(load.limit for load in loads)))
    print(dict(Counter(feature for one in outcomes for feature in set(one.features))))
    return int(finished < 0.99 * len(outcomes))


if __name__ == "__main__":
    raise SystemExit(main())
