"""clayfem beside OpenGeoSys: on the same mesh and steps, and each at its cheapest."""

from collections.abc import Callable, Iterable
from functools import partial

from .processes import TimedRun, run_clayfem, run_opengeosys

AGREEMENT = {"elastic": 0.005, "camclay": 0.03}
ACCURACY = 0.005


def same_mesh(ogs_python: str) -> None:
    print("| case | mesh | OpenGeoSys (s) | clayfem (s) | ratio | answers differ by |")
    print("|---|---|---|---|---|---|")
    for law, limit in AGREEMENT.items():
        for nx, ny in ((40, 26), (80, 52)):
            mesh = f"mesh.divisions=[{nx},{ny}]"
            theirs, own = run_opengeosys(ogs_python, law, nx, ny), run_clayfem(law, mesh)
            if (difference := own.difference(theirs)) > limit:
                raise SystemExit(f"{law}, {nx} x {ny}: the answers differ by {difference:.2%}.")
            print(
                f"| {law} | {nx} x {ny} | {theirs.seconds:.1f} | {own.seconds:.1f} "
                f"| {theirs.seconds / own.seconds:.1f} | {100 * difference:.2f} % |",
                flush=True,
            )


def equal_accuracy(ogs_python: str) -> None:
    """Each program's settings go from coarse to fine, until one is within 0.5 %."""
    graded = partial(run_clayfem, "elastic", "mesh.divisions=", "solver.times=")
    converged = graded("mesh.refine=2", "solver.tolerance=1e-5", repeats=1)
    coarser = graded("mesh.refine=1", "solver.tolerance=1e-4", repeats=1)
    print(
        f"The converged curves differ from the next coarser by {coarser.difference(converged):.2%}."
    )
    sizes = [f"mesh.coarseness={size}" for size in (3, 2, 1.5, 1, 0.7)]
    own = _first_accurate({size: partial(graded, size) for size in sizes}.items(), converged)
    settings = [(30, 14, 160), (20, 14, 320), (30, 14, 320), (30, 20, 320), (30, 20, 640)]
    runs = {
        f"OpenGeoSys, {nx} x {ny}, {steps} steps": partial(
            run_opengeosys, ogs_python, "elastic", nx, ny, steps
        )
        for nx, ny, steps in settings
    }
    theirs = _first_accurate(runs.items(), converged)
    bound = "" if theirs.difference(converged) <= ACCURACY else "more than "
    print(f"clayfem has the answer {bound}{theirs.seconds / own.seconds:.0f} times sooner.")


def _first_accurate(
    runs: Iterable[tuple[str, Callable[[], TimedRun]]], converged: TimedRun
) -> TimedRun:
    for name, run in runs:
        answer = run()
        print(f"{name}: {answer.difference(converged):.2%} in {answer.seconds:.1f} s", flush=True)
        if answer.difference(converged) <= ACCURACY:
            break
    return answer
