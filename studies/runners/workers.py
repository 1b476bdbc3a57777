"""Where the runs of a study are made: in this process, in others beside it, or on a cluster."""

import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

from clayfem.core import threads
from clayfem.core.errors import InputError
from clayfem.studies.runners.job import Job, Outcome, Task, perform

# Takes tasks, and yields each one's index and outcome as it ends.
Runner = Callable[[Sequence[Task]], Iterator[tuple[int, Outcome]]]
Progress = Callable[[float, str], None]

WORKER_DIED = "its worker died each time that it was tried. It may need more memory."
_LIBRARY_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class WorkersLostError(Exception):
    """No more runs can be made. The text says why."""


@dataclass(frozen=True)
class Workers:
    """The user's choice. With neither, every core of this machine is used."""

    count: int | None = None
    scheduler: str | None = None

    def start(self, job: Job, most_at_once: int) -> AbstractContextManager[Runner]:
        if self.count is not None and (type(self.count) is not int or self.count < 1):
            raise InputError(f"workers: {self.count} is out of range. Give 1 or more.")
        if self.scheduler is not None:
            if self.count is not None:
                raise InputError("workers: a cluster brings its own. Give workers or scheduler.")
            from clayfem.studies.runners.cluster import cluster_runner

            return cluster_runner(job, self.scheduler)
        cores = min(self.count or threads.core_count(), threads.core_count())
        if self.count is None and threads.VARIABLE in os.environ:
            cores = min(cores, threads.thread_count())
        processes = max(min(cores, most_at_once), 1)
        each = min(cores // processes, threads.MOST_THREADS)
        return _this_process(job, each) if processes == 1 else _processes(job, processes, each)


@contextmanager
def _this_process(job: Job, thread_count: int) -> Iterator[Runner]:
    before = os.environ.get(threads.VARIABLE)
    os.environ[threads.VARIABLE] = str(thread_count)
    try:
        yield lambda tasks: enumerate(perform(job, task) for task in tasks)
    finally:
        del os.environ[threads.VARIABLE]
        os.environ.update({} if before is None else {threads.VARIABLE: before})


@contextmanager
def _processes(job: Job, count: int, thread_count: int) -> Iterator[Runner]:
    """Each process is a pool of its own, so that its death costs one run and no other.

    Loky starts them afresh on every system, and without importing the user's script again.
    """
    from loky import ProcessPoolExecutor

    limits = {threads.VARIABLE: str(thread_count), **dict.fromkeys(_LIBRARY_THREADS, "1")}
    pools: list[Any] = [None] * count

    def submit(slot: int, task: Task) -> "Future[Outcome]":
        if pools[slot] is None:
            pools[slot] = ProcessPoolExecutor(
                1, initializer=_enlist, initargs=(job, os.getpid()), env=limits
            )
        try:
            future: Future[Outcome] = pools[slot].submit(_perform, task)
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


_job: Job  # in a worker process


def _enlist(job: Job, parent: int) -> None:
    global _job
    _job = job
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


def _perform(task: Task) -> Outcome:
    return perform(_job, task)
