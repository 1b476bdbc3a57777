"""The moments at which a run kept its fields, and the error of asking for what it did not keep."""

from collections.abc import Callable
from typing import NamedTuple

from clayfem.postprocess.quantities.snapshot import Snapshot


class Frame(NamedTuple):
    """A moment at which the fields were kept."""

    time: float
    step: int  # its row of the history
    snapshot: Callable[[], Snapshot]


class ResultsError(LookupError):
    """Results do not hold what was asked of them. The text gives cause and mend."""
