"""python -m benchmarks.robustness [--collapse] [FIRST END]"""

import argparse
import os
from collections import Counter
from multiprocessing import get_context

import numpy as np

from .trial import run_to_collapse, run_to_end


def main() -> int:
    parser = argparse.ArgumentParser(description="Run seeded random problems.")
    parser.add_argument(
        "seeds", nargs="*", type=int, default=[0, 200], help="the first and the end"
    )
    parser.add_argument("--collapse", action="store_true", help="load each far beyond collapse")
    options = parser.parse_args()
    os.environ["CLAYFEM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    outcomes = []
    with get_context("spawn").Pool() as pool:
        trial = run_to_collapse if options.collapse else run_to_end
        for one in filter(None, pool.imap_unordered(trial, range(*options.seeds))):
            outcomes.append(one)
            print(one.seed, f"{one.steps} steps, {one.seconds:.1f} s", one.fault or "", flush=True)

    good = [one for one in outcomes if one.fault is None]
    ending = "end in collapse" if options.collapse else "finish and balance"
    print(f"\n{len(good)} of {len(outcomes)} {ending}.")
    median, most = np.percentile([one.seconds for one in outcomes], [50, 100])
    print(f"Processor time: median {median:.1f} s, longest {most:.1f} s.")
    if options.collapse:
        shares = np.percentile([one.share_reached for one in good], [0, 25, 50, 75, 100])
        print("Load at collapse over the estimate, by quartiles:", shares.round(2))
    else:
        print(f"Worst balance: {max(one.balance for one in outcomes):.1e}.")
        print(dict(Counter(feature for one in outcomes for feature in set(one.features))))
    return int(len(good) < 0.99 * len(outcomes))


if __name__ == "__main__":
    raise SystemExit(main())
