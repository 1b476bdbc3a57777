"""The `clayfem` command: its parser, and its exit status."""

import argparse
import atexit
import errno
import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import clayfem
from clayfem.commands import (
    check,
    converge,
    element,
    example,
    forecast,
    lab,
    pictures,
    run,
    sample,
    schema,
    shake,
    studies,
    view,
)
from clayfem.commands.terminal import forgiving_streams

COMMANDS = (
    run,
    check,
    example,
    pictures,
    view,
    sample,
    element,
    lab,
    converge,
    studies,
    forecast,
    schema,
    shake,
)
DONE, NO_ROOM, BAD_INPUT, STOPPED, INTERRUPTED = 0, 1, 2, 3, 130


class _Version(argparse.Action):
    """Looks the version up only when it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"clayfem {clayfem.__version__}")
        parser.exit()


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """A small run would spend a quarter of its time searching the libraries' objects for cycles."""
    usual = gc.get_threshold()
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # spares the searches as Python exits
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_rare_garbage_collection()
@forgiving_streams()
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="clayfem",
        description="Settlement and pore pressure of clay ground by Biot finite elements.",
        epilog="To begin: clayfem example tank, then clayfem run tank.toml",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.add_to(commands)
    options = parser.parse_args(arguments)
    try:
        options.execute(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _fail(INTERRUPTED, "interrupted. The results so far are kept.")
    except clayfem.InputError as error:
        return _fail(BAD_INPUT, *(f"error: {line}" for line in str(error).splitlines()))
    except clayfem.AnalysisStoppedError as error:
        return _fail(STOPPED, f"stopped {error}")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        cause = f"{place}cannot be written: {error.strerror or error}"
        return _fail(NO_ROOM, f"error: {cause}. {_mend(error)}")
    except MemoryError:
        return _fail(NO_ROOM, "error: out of memory. Use a coarser mesh, or a larger machine.")
    return DONE


def _mend(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "Free some space, or name another folder."
    if isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY):
        return "Close the program that has it open, or name a folder that you may write to."
    return "Name another folder."


def _fail(status: int, *lines: str) -> int:
    sys.stdout.flush()
    print(*lines, sep="\n", file=sys.stderr)
    return status
