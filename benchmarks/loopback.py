"""A real Dask scheduler and workers, each a process, that listen on this machine alone."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import psutil

# Even without a dashboard, Dask serves a health page. It too stays on loopback.
_LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster(NamedTuple):
    address: str
    scheduler: psutil.Popen
    workers: list[psutil.Popen]
    add_worker: Callable[[], None]


@contextmanager
def loopback_cluster(count: int) -> Iterator[Cluster]:
    from distributed import Client

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, ExitStack() as stack:
        card = str(Path(folder, "scheduler.json"))

        def start(program: str, *options: str) -> psutil.Popen:
            command = [sys.executable, "-m", f"distributed.cli.{program}", *_LOCAL, *options]
            process = psutil.Popen(
                [*command, "--scheduler-file", card], cwd=folder, stderr=subprocess.DEVNULL
            )
            stack.enter_context(process)
            stack.callback(lambda: process.poll() is None and process.kill())
            return process

        scheduler = start("dask_scheduler", "--port", "0")
        alone = ("--nthreads", "1", "--no-nanny", "--local-directory", folder)
        workers = [start("dask_worker", *alone) for _ in range(count)]
        with Client(scheduler_file=card, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
            address = client.scheduler.address
        yield Cluster(
            address, scheduler, workers, lambda: workers.append(start("dask_worker", *alone))
        )
