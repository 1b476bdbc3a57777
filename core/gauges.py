"""Where readings stand that are not against time. record.json stores these names as they are."""

from dataclasses import dataclass

# A time from the start, or the name of a stage for its end.
RunMoment = float | str


@dataclass(frozen=True)
class LoadAxis:
    """The pressure or the settlement of a load at each reading of a loading test."""

    column: str  # of the history
    values: tuple[float, ...]
    reads: str  # the gauge's own column
    pressures: tuple[float, ...] | None  # its readings, where they are that load's pressure
    tolerance: float  # the scatter of a steady value, as a share of the test's range
    since: str | None  # the stage at whose end the test begins
    last: str  # the last stage of the input, to which a fit adds others

    @property
    def stages(self) -> tuple[str, ...]:
        """Those that a run has to complete."""
        return (self.last,)


@dataclass(frozen=True)
class SurveyLine:
    """The points whose movement was read, between two moments."""

    quantity: str  # "settlement_m" or "u_r_m"
    points: tuple[tuple[float, float], ...]  # r and z, before anything has moved
    at: RunMoment
    since: RunMoment = 0.0

    @property
    def stages(self) -> tuple[str, ...]:
        return tuple(moment for moment in (self.since, self.at) if isinstance(moment, str))
