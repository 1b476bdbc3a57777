"""Runs on a Dask cluster that is already there."""

import logging
import os
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from clayfem.core import threads
from clayfem.core.errors import InputError
from clayfem.studies.runners.tasks import (
    WORKER_DIED,
    Outcome,
    Perform,
    Runner,
    Task,
    WorkersLostError,
)

CONNECT_S, FIRST_WORKER_S = 10, 60
_POLL_S, _ROLL_CALL_S = 0.01, 2
_RESUME = "Mend the cluster, and give the same command again."


@contextmanager
def cluster_runner(perform: Perform, address: str) -> Iterator[Runner]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            'scheduler: Dask is not installed. Install clayfem with its "cluster" extra.'
        ) from None
    dask: Any = distributed
    # What goes wrong is told once, in our words, and without Dask's tracebacks.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        with _connect(dask, address) as client:
            _check_workers(client, address)
            # A task, unlike scattered data, is made again if the workers that hold it die.
            shared = client.submit(_unwrap, _Opaque(perform), pure=False)
            yield lambda tasks: _run(dask, client, shared, tasks)
    finally:
        log.setLevel(level)


class _Opaque:
    """Dask would walk through a dataclass and its tables, looking for its own objects."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _connect(dask: Any, address: str) -> Any:
    try:
        return dask.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise InputError(
            f'scheduler: no Dask scheduler answers at "{address}". Start one, and give the '
            "address that it prints, as in tcp://HOST:8786."
        ) from None


def _check_workers(client: Any, address: str) -> None:
    ours = version("clayfem")
    try:
        client.wait_for_workers(1, timeout=FIRST_WORKER_S)
    except TimeoutError:
        raise InputError(
            f"scheduler: {address} has no workers. Start some with: dask worker {address}"
        ) from None
    for worker, found in client.run(version, "clayfem", on_error="return").items():
        if isinstance(found, ImportError) or (isinstance(found, str) and found != ours):
            has = f"clayfem {found}" if isinstance(found, str) else "no clayfem"
            raise InputError(
                f"scheduler: the worker at {worker} has {has}. Install clayfem {ours} there."
            )


def _run(
    dask: Any, client: Any, perform: Any, tasks: Sequence[Task]
) -> Iterator[tuple[int, Outcome]]:
    """Dask blames a worker's death on every run that it held, so suspects are tried alone."""
    try:
        suspects, is_explained = [], False
        for index, outcome in _attempt(dask, client, perform, tasks):
            if outcome:
                yield index, outcome
            else:
                suspects.append(index)
        # The first of them was the most likely to be running, and is left to the last.
        for index in sorted(suspects, reverse=True):
            outcome = None
            if is_explained or index != min(suspects):
                ((_, outcome),) = _attempt(dask, client, perform, [tasks[index]])
            is_explained |= outcome is None
            yield index, outcome or Outcome(None, "lost", WORKER_DIED)
    except (OSError, CancelledError, dask.client.ClosedClientError) as error:
        raise WorkersLostError(_cause(error)) from None


def _attempt(
    dask: Any, client: Any, perform: Any, tasks: Sequence[Task]
) -> Iterator[tuple[int, Outcome | None]]:
    """None stands for a run whose workers died."""
    wrapped, name = [_Opaque(task) for task in tasks], f"clayfem-{uuid.uuid4().hex}"
    keys = [f"{name}-{index}" for index in range(len(tasks))]
    ended = dask.as_completed(
        client.map(_perform, wrapped, key=keys, perform=perform) if tasks else [],
        loop=client.loop,
        with_results=True,
        raise_errors=False,
    )
    for _ in tasks:
        _wait_for_one(ended, client)
        future, result = next(ended)
        index = int(future.key.rpartition("-")[2])
        future.release()
        error = result[1] if isinstance(result, tuple) else result
        if not isinstance(error, Outcome | dask.KilledWorker):
            raise WorkersLostError(_cause(error))
        yield index, result if isinstance(result, Outcome) else None


def _wait_for_one(ended: Any, client: Any) -> None:
    """Dask itself would wait for a new worker for ever."""
    asked = seen = time.monotonic()
    while not ended.has_ready():
        time.sleep(_POLL_S)
        if (now := time.monotonic()) > asked + _ROLL_CALL_S:
            asked, seen = now, now if client.nthreads() else seen
            if now > seen + FIRST_WORKER_S:
                raise WorkersLostError(
                    f"no worker is left, and none has joined in {FIRST_WORKER_S} s. {_RESUME}"
                )


def _cause(error: object) -> str:
    if isinstance(error, OSError | CancelledError) or "Closed" in type(error).__name__:
        return f"the connection to the scheduler was lost. {_RESUME}"
    return f"the cluster could not make a run: {str(error).rstrip('.')}. {_RESUME}"


def _unwrap(wrapped: _Opaque) -> Any:
    return wrapped.content


def _perform(task: _Opaque, perform: Perform) -> Outcome:
    # Dask gives each task one core.
    os.environ.setdefault(threads.VARIABLE, "1")
    return perform(task.content)
