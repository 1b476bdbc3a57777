"""Drafts every hole of an AGS4 file, and runs each draft as it stands.

python benchmarks/laboratory/drafts.py FILE.ags [HOLE ...]
"""

import sys
import time
import tomllib

import clayfem


def main(path, *holes):
    failed = 0
    for hole in holes or [
        one["name"] for one in clayfem.site(path).summary["holes"] if one["strata"]
    ]:
        draft, start = clayfem.site(path, hole=hole).summary, time.process_time()
        try:
            results = clayfem.run(tomllib.loads(draft["draft"]), overrides={"output.fields": False})
        except (clayfem.InputError, clayfem.AnalysisStoppedError) as error:
            failed += 1
            print(f"{hole}: FAILED: {error}", flush=True)
            continue
        print(
            f"{hole}: {1000 * results.history['centre.settlement_m'][-1]:.0f} mm under "
            f"{draft['example_load_kPa']:g} kPa, {results.summary['steps']} steps, "
            f"{time.process_time() - start:.0f} s",
            *results.summary["warnings"],
            sep="\n    ",
            flush=True,
        )
    return failed


if __name__ == "__main__":
    sys.exit(bool(main(*sys.argv[1:])))
