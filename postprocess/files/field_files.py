"""A series of fields on disk: fields.pvd, and the .vtu files that it lists."""

from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from clayfem.core.arrays import Floats
from clayfem.postprocess.files.folder import OutputFolder
from clayfem.postprocess.files.vtu import read_vtu, write_vtu
from clayfem.postprocess.frames import Frame, ResultsError
from clayfem.postprocess.quantities.snapshot import Snapshot

INDEX = "fields.pvd"


class FieldFiles:
    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder
        self._index = ElementTree.Element("VTKFile", type="Collection", version="0.1")
        self._collection = ElementTree.SubElement(self._index, "Collection")
        self._shown_time = -1.0

    def add(self, step: int, snapshot: Snapshot) -> Frame:
        with self._folder.writing(self._next_name()) as path:
            write_vtu(path, snapshot)
        frame = self._list(step, snapshot.time)
        self._write_index()
        return frame

    def recall(self, steps: list[int], times: Floats) -> list[Frame]:
        """List the files that an earlier run wrote at these steps, and no later ones."""
        frames = [self._list(step, float(times[step])) for step in steps]
        if frames:
            self._write_index()
        return frames

    def _next_name(self) -> str:
        return f"fields/{len(self._collection):04}.vtu"

    def _list(self, step: int, time: float) -> Frame:
        name = self._next_name()
        # ParaView lays states of one time over each other, so an instant stage's are spread out.
        self._shown_time = max(time, self._shown_time + 1e-9 * max(self._shown_time, 1.0))
        shown = repr(float(self._shown_time))
        ElementTree.SubElement(
            self._collection, "DataSet", timestep=shown, file=name, step=str(step)
        )
        return Frame(time, step, partial(_read, self._folder.claim(name)))

    def _write_index(self) -> None:
        ElementTree.indent(self._index)
        self._folder.write_text(INDEX, ElementTree.tostring(self._index, "unicode"))


def listed_frames(index: Path, times: Floats) -> list[Frame]:
    """`times` are those of the history."""
    frames = []
    for entry in ElementTree.parse(index).iter("DataSet"):
        step, path = int(entry.attrib["step"]), index.parent / entry.attrib["file"]
        frames.append(Frame(float(times[step]), step, partial(_read, path)))
    return frames


def _read(path: Path) -> Snapshot:
    try:
        return read_vtu(path)
    except (OSError, ValueError, LookupError, SyntaxError):
        raise ResultsError(f"{path}: it is missing or damaged. Run the analysis again.") from None
