"""Where the runs of a study are made: in this process, in others beside it, or on a cluster."""

import os
import signal
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

from clayfem.core import threads
from clayfem.core.errors import InputError
from clayfem.studies.runners.cluster import cluster_runner
from clayfem.studies.runners.tasks import WORKER_DIED, Outcome, Perform, Runner, Task

_LIBRARY_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Workers:
    """The user's choice. With neither, every core of this machine is used."""

    count: int | None = None
    scheduler: str | None = None

    def start(self, perform: Perform, most_at_once: int) -> AbstractContextManager[Runner]:
        if self.count is not None and (type(self.count) is not int or self.count < 1):
            raise InputError(f"workers: {self.count} is out of range. Give 1 or more.")
        if self.scheduler is not None:
            if self.count is not None:
                raise InputError("workers: a cluster brings its own. Give workers or scheduler.")
            return cluster_runner(perform, self.scheduler)
        cores = min(self.count or threads.core_count(), threads.core_count())
        if self.count is None and threads.VARIABLE in os.environ:
            cores = min(cores, threads.thread_count())
        processes = max(min(cores, most_at_once), 1)
        each = min(cores // processes, threads.MOST_THREADS)
        return (
            _this_process(perform, each) if processes == 1 else _processes(perform, processes, each)
        )


@contextmanager
def _this_process(perform: Perform, thread_count: int) -> Iterator[Runner]:
    before = os.environ.get(threads.VARIABLE)
    os.environ[threads.VARIABLE] = str(thread_count)
    try:
        yield lambda tasks: enumerate(perform(task) for task in tasks)
    finally:
        del os.environ[threads.VARIABLE]
        os.environ.update({} if before is None else {threads.VARIABLE: before})


@contextmanager
def _processes(perform: Perform, count: int, thread_count: int) -> Iterator[Runner]:
    """Each process is a pool of its own, so that its death costs one run and no other.

    Loky starts them afresh on every system, and without importing the user's script again.
    """
    from loky import ProcessPoolExecutor

    limits = {threads.VARIABLE: str(thread_count), **dict.fromkeys(_LIBRARY_THREADS, "1")}
    pools: list[Any] = [None] * count

    def submit(slot: int, task: Task) -> "Future[Outcome]":
        if pools[slot] is None:
            pools[slot] = ProcessPoolExecutor(
                1, initializer=_start_worker, initargs=(perform, os.getpid()), env=limits
            )
        try:
            future: Future[Outcome] = pools[slot].submit(_perform_in_worker, task)
        except BrokenExecutor as error:  # It died while it was idle.
            future = Future()
            future.set_exception(error)
        return future

    def run(tasks: Sequence[Task]) -> Iterator[tuple[int, Outcome]]:
        waiting, idle, retried = deque(range(len(tasks))), list(range(count))[::-1], set()
        running: dict[Future[Outcome], tuple[int, int]] = {}
        while waiting or running:
            while waiting and idle:
                slot, index = idle.pop(), waiting.popleft()
                running[submit(slot, tasks[index])] = slot, index
            # Windows lets Ctrl-C through only between waits.
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                slot, index = running.pop(future)
                idle.append(slot)
                if not isinstance(future.exception(), BrokenExecutor):
                    yield index, future.result()
                    continue
                pools[slot] = pools[slot].shutdown(kill_workers=True)
                if index in retried:
                    yield index, Outcome(None, "lost", WORKER_DIED)
                else:
                    retried.add(index)
                    waiting.appendleft(index)

    try:
        yield run
    finally:
        for pool in filter(None, pools):
            pool.shutdown(kill_workers=True)


_perform: Perform  # in a worker process


def _start_worker(perform: Perform, parent: int) -> None:
    global _perform
    _perform = perform
    # Ctrl-C reaches every process of the terminal, and it is the parent's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed cannot dismiss its workers."""
    import psutil

    try:
        psutil.Process(parent).wait()
    finally:
        os._exit(1)


def _perform_in_worker(task: Task) -> Outcome:
    return _perform(task)
