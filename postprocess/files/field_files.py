"""A series of fields on disk: fields.pvd, and the .vtu files that it lists."""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from clayfem.core.arrays import Floats
from clayfem.postprocess.files.folder import OutputFolder
from clayfem.postprocess.files.vtu import read_vtu, vtu_bytes, writer_is_ready
from clayfem.postprocess.frames import Frame, ResultsError
from clayfem.postprocess.quantities.snapshot import Snapshot

INDEX = "fields.pvd"


class FieldFiles:
    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder
        self._index = ElementTree.Element("VTKFile", type="Collection", version="0.1")
        self._collection = ElementTree.SubElement(self._index, "Collection")
        self._shown_time = -1.0
        # The step, time and content of each frame that is not on disk yet, by its number.
        self._waiting: dict[int, tuple[int, float, Future[bytes]]] = {}
        self._encoder = ThreadPoolExecutor(1)

    def add(self, step: int, snapshot: Snapshot) -> Frame:
        """The frame is encoded while the solver goes on. It is on disk after the next `flush`."""
        self.flush(wait=False)
        number = max([len(self._collection), *(waiting + 1 for waiting in self._waiting)])
        self._waiting[number] = step, snapshot.time, self._encoder.submit(vtu_bytes, snapshot)
        return self._frame(number, step, snapshot.time)

    def flush(self, wait: bool = True) -> bool:
        """Write the frames, and say whether all are on disk. `wait` is for pyvista to load."""
        if self._waiting and (wait or writer_is_ready()):
            # Ctrl-C may have ended an earlier call at any line.
            while (number := len(self._collection)) in self._waiting:
                step, time, content = self._waiting[number]
                self._folder.write_bytes(_name(number), content.result())
                self._list(step, time)
            self._write_index()
            self._waiting.clear()
        return not self._waiting

    def recall(self, steps: list[int], times: Floats) -> list[Frame]:
        """List the files that an earlier run wrote at these steps, and no later ones."""
        for step in steps:
            self._folder.claim(_name(len(self._collection)))
            self._list(step, float(times[step]))
        if steps:
            self._write_index()
        return [self._frame(number, step, float(times[step])) for number, step in enumerate(steps)]

    def _frame(self, number: int, step: int, time: float) -> Frame:
        return Frame(time, step, partial(_read, self._folder.path / _name(number)))

    def _list(self, step: int, time: float) -> None:
        name = _name(len(self._collection))
        # ParaView lays states of one time over each other, so an instant stage's are spread out.
        self._shown_time = max(time, self._shown_time + 1e-9 * max(self._shown_time, 1.0))
        shown = repr(float(self._shown_time))
        ElementTree.SubElement(
            self._collection, "DataSet", timestep=shown, file=name, step=str(step)
        )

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


def _name(number: int) -> str:
    return f"fields/{number:04}.vtu"


def _read(path: Path) -> Snapshot:
    try:
        return read_vtu(path)
    except (OSError, ValueError, LookupError, TypeError, SyntaxError):
        raise ResultsError(f"{path}: it is missing or damaged. Run the analysis again.") from None
