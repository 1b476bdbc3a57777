"""A second Python, for libraries that are slow to load or that may crash, print or never return."""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

Result = TypeVar("Result")


class Child:
    """Starts at its first call, and lasts until this process ends, however that comes about."""

    def __init__(self) -> None:
        self._forget()
        atexit.register(self._stop)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def _forget(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def call(self, function: Callable[..., Result], *arguments: Any, seconds: float = 0) -> Result:
        """Raises the function's error, or ChildProcessError if it crashes or outlasts `seconds`."""
        with self._lock:
            try:
                if not self._process or self._process.poll() is not None:
                    self._process = _start()
                requests, replies = self._process.stdin, self._process.stdout
                assert requests
                assert replies
                pickle.dump((function, arguments, seconds), requests)
                requests.flush()
                result: Result
                result, error = pickle.load(replies)
            except BaseException as cause:
                self._stop()  # after Ctrl-C too, or its reply would answer the next call
                if isinstance(cause, OSError | EOFError | pickle.UnpicklingError):
                    raise ChildProcessError from cause
                raise
        if error:
            raise error
        return result

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _start() -> "subprocess.Popen[bytes]":
    paths = os.pathsep.join(map(os.path.abspath, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        # Ctrl-C is for the parent, which may still have work for the child.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    os.chdir(sys.prefix)  # Windows cannot remove a folder that a process is in
    while True:  # until the parent's end of the pipe closes
        function, arguments, seconds = pickle.load(sys.stdin.buffer)
        if seconds:  # this watchdog also ends a loop in compiled code
            faulthandler.dump_traceback_later(seconds, exit=True)
        reply: tuple[object, Exception | None]
        try:
            reply = function(*arguments), None
        except Exception as error:
            reply = None, error
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    _serve()
