"""Shares work among the cores.

Work is always cut into the same pieces, whatever the number of threads, so results do not depend
on it. The kernels release the interpreter's lock. Numba's own threads are not used: they spin while
idle, and some of their back ends break in a forked child.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")

VARIABLE = "CLAYFEM_THREADS"
MOST_THREADS = 8


def thread_count() -> int:
    if (asked := os.environ.get(VARIABLE, "")).isdecimal():
        return max(int(asked), 1)
    return min(core_count(), MOST_THREADS)


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def chunks(count: int, smallest: int, largest: int) -> list[slice]:
    """Even pieces of a range: four where each stays above `smallest`, and none above `largest`."""
    number = max(-(-count // largest), 4 if count >= 4 * smallest else 1 + (count >= 2 * smallest))
    bounds = [count * index // number for index in range(number + 1)]
    return [slice(start, stop) for start, stop in pairwise(bounds)]


def parallel_map(work: Callable[[Piece], Outcome], items: Sequence[Piece]) -> list[Outcome]:
    """`[work(item) for item in items]`, on this thread and the pool's."""
    threads = thread_count()
    if min(threads, len(items)) < 2:
        return [work(item) for item in items]
    waiting, outcomes, errors = list(range(len(items)))[::-1], dict[int, Outcome](), np.geterr()

    def drain() -> None:
        with np.errstate(**errors):
            while True:
                try:
                    index = waiting.pop()
                except IndexError:
                    return
                outcomes[index] = work(items[index])

    pool = _pool(os.getpid(), threads - 1)
    helpers = [pool.submit(drain) for _ in range(min(threads, len(items)) - 1)]
    try:
        drain()
    finally:
        waiting.clear()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
    return [outcomes[index] for index in range(len(items))]


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keeps the linear algebra libraries' threads from fighting ours."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    """A forked child has none of its parent's threads, so each process has its own pool."""
    return ThreadPoolExecutor(size, thread_name_prefix="clayfem")
