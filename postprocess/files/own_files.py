"""The list, kept in a folder, of the files that clayfem wrote there.

A name is listed before its file is made, and again with a checksum when the command ends. A file
that no longer matches its checksum has become the user's, and is never removed.
"""

import contextlib
import itertools
import zlib
from collections.abc import Callable
from pathlib import Path

LISTING = ".clayfem-files"


class OwnFiles:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.open: set[str] = set()  # listed by this command
        listed = _listed(folder)
        for name in listed:
            with contextlib.suppress(OSError):
                partial_path(folder / name).unlink()
        self.names = {name: own for name, own in listed.items() if (folder / name).is_file()}

    def add(self, name: str) -> None:
        self._list(name, "")
        self.open.add(name)

    def seal(self) -> None:
        for name in sorted(self.open):
            path = self._folder / name
            self._list(name, _checksum(path) if path.is_file() else "never written")

    def is_edited(self, name: str) -> bool:
        path, checksum = self._folder / name, self.names.get(name)
        return bool(checksum) and path.is_file() and checksum != _checksum(path)

    def move_to(self, target: Path, order: Callable[[str], bool]) -> None:
        """All of the files, or none."""
        names = [*sorted(self.names, key=order), LISTING]
        try:
            for name in names:
                _move(name, self._folder, target)
        except BaseException:
            for name in reversed(names):
                if (target / name).exists() and not (self._folder / name).exists():
                    _move(name, target, self._folder)
            raise

    def remove(self) -> None:
        for name in (*self.names, LISTING):
            path = self._folder / name
            if path.is_file() and not self.is_edited(name):
                path.unlink()
                _prune(path, self._folder)

    def _list(self, name: str, checksum: str) -> None:
        append_whole(self._folder / LISTING, f"{name}\t{checksum}\n")
        self.names[name] = checksum


def changed_files(folder: Path) -> list[str]:
    """The files that are no longer as clayfem left them."""
    return [
        name
        for name, checksum in _listed(folder).items()
        if checksum and (folder / name).is_file() and checksum != _checksum(folder / name)
    ]


def append_whole(path: Path, text: str) -> None:
    """Add all of the text or, on a full disk, none of it."""
    content = text.encode("utf-8", "backslashreplace")
    with path.open("ab", buffering=0) as file:
        size = file.tell()
        try:
            while content:
                content = content[file.write(content) :]
        except OSError as error:
            file.truncate(size)
            error.filename = str(path)
            raise


def is_inside(folder: Path, name: str) -> bool:
    return name.isprintable() and folder.resolve() in (folder / name).resolve().parents


def partial_path(path: Path) -> Path:
    return path.with_name(f".clayfem-partial-{path.name}")


def _listed(folder: Path) -> dict[str, str]:
    listing = folder / LISTING
    text = listing.read_text("utf-8", errors="replace") if listing.is_file() else ""
    # A last line without its end was cut short, and may spell another file's name.
    entries = (line.partition("\t") for line in text.split("\n")[:-1])
    return {name: checksum for name, _, checksum in entries if is_inside(folder, name)}


def _checksum(path: Path) -> str:
    checksum = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            checksum = zlib.crc32(chunk, checksum)
    return f"{checksum:08x}"


def _move(name: str, source: Path, target: Path) -> None:
    (target / name).parent.mkdir(parents=True, exist_ok=True)
    (source / name).replace(target / name)
    _prune(source / name, source)


def _prune(removed: Path, root: Path) -> None:
    """Remove the folders, up to `root`, that a file's removal has left empty."""
    with contextlib.suppress(OSError):
        for folder in itertools.takewhile(lambda parent: parent != root.parent, removed.parents):
            folder.rmdir()
