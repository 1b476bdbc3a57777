"""What a run gives back."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clayfem.postprocess.files.folder import RESULTS_FORMAT
from clayfem.postprocess.files.record import RunRecord
from clayfem.postprocess.frames import Frame, ResultsError
from clayfem.postprocess.quantities.sampling import sample_line

if TYPE_CHECKING:
    import pyvista

HISTORY = "history.csv"


class Results:
    """The results of a run.

    `history` maps each column of history.csv to an array, and `summary` is summary.json.
    `field_times` are the times at which `field` has a grid. `folder` holds the files, if any.
    """

    def __init__(
        self,
        history: dict[str, NDArray[Any]],
        summary: dict[str, Any],
        frames: Sequence[Frame] = (),
        folder: Path | None = None,
        record: RunRecord | None = None,
    ) -> None:
        self.history = history
        self.summary = summary
        self.field_times = np.array([frame.time for frame in frames])
        self.folder = folder
        self._frames = frames
        self._record = record

    def field(self, index: int = -1) -> "pyvista.UnstructuredGrid":
        """The grid at `field_times[index]`: by default, the last."""
        return frames_of(self, required=True)[index].snapshot().grid()

    def sample(
        self, start: ArrayLike, end: ArrayLike, time: float | None = None, points: int = 101
    ) -> dict[str, NDArray[np.float64]]:
        """The fields along the line from `start` to `end`, each (r, z) in m, at `time` in s.

        The columns are named as in `history`, and are NaN where there is no ground. Between two
        of `field_times` the values are interpolated. By default the time is the last.
        """
        return sample_line(frames_of(self, required=True), start, end, time, points)

    def __repr__(self) -> str:
        steps = f", {self.summary['steps']} steps" if "steps" in self.summary else ""
        return f"<Results: {self.summary['status']}{steps}>"


def frames_of(results: Results, *, required: bool = False) -> Sequence[Frame]:
    if required and not results._frames:
        source = f"{results.folder}: " if results.folder else ""
        raise ResultsError(f"{source}this run kept no fields. Run it with output.fields = true.")
    return results._frames


def record_of(results: Results) -> RunRecord:
    """The record is no attribute, as it is not for users to rely on."""
    if results._record is None:
        raise ResultsError("these results are not those of an analysis. Give what run returns.")
    return results._record


def as_columns(rows: Sequence[Mapping[str, object]]) -> dict[str, NDArray[Any]]:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def summary_head(title: str, reason: str | None) -> dict[str, Any]:
    """What every command's summary begins with. `reason` says why it stopped early."""
    return {
        "format": RESULTS_FORMAT,
        "version": version("clayfem"),
        "title": title,
        "status": "stopped" if reason else "completed",
        "reason": reason,
    }
