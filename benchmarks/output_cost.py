"""What the fields, the report and the PNG each add to a run, and how large the report is.

    python benchmarks/output_cost.py [EXAMPLE...]

Each part is timed in a fresh process, imports included, after the analysis has run in it.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLES = ("terzaghi", "tamura-sekine", "tank", "water-test", "preload", "vacuum-cell")


def measure(name, folder):
    import clayfem
    from clayfem.inputs.examples import example_files
    from clayfem.runs.recording import Recording

    for file, content in example_files(name).items():
        (folder / file).write_bytes(content)
    seconds = dict.fromkeys(("fields", "report", "picture"), 0.0)

    def timed(part, work):
        def run(*arguments):
            start = time.process_time()
            work(*arguments)
            seconds[part] += time.process_time() - start

        return run

    def picture():
        from clayfem.postprocess.charts.figure import save_figure
        from clayfem.postprocess.report.catalogue import history_figure
        from clayfem.postprocess.report.view import RunView

        save_figure(history_figure(RunView(results)), folder / "history.png", dpi=130)

    Recording._keep_frame = timed("fields", Recording._keep_frame)
    results = clayfem.run(
        folder / f"{name}.toml", folder / "out", overrides={"output.report": False}
    )
    timed("report", lambda: clayfem.report(results))()
    timed("picture", picture)()
    size = (folder / "out" / "report.html").stat().st_size / 1e6
    return [time.process_time(), *seconds.values(), size]


def main(names):
    print("| Example | Whole run (s) | Fields (s) | Report (s) | PNG (s) | Report (MB) |")
    print("| --- " * 6 + "|")
    for name in names:
        done = subprocess.run(
            [sys.executable, __file__, "--one", name], check=True, capture_output=True
        )
        print(
            f"| {name} | {' | '.join(f'{value:.1f}' for value in json.loads(done.stdout))} |",
            flush=True,
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        with tempfile.TemporaryDirectory() as scratch:
            print(json.dumps(measure(sys.argv[2], Path(scratch))))
    else:
        main(sys.argv[1:] or EXAMPLES)
