"""Why an analysis has no answer."""

from typing import Literal

Status = Literal["not converged", "beyond range", "no resonance", "not determined"]


class AnalysisError(Exception):
    def __init__(self, status: Status, cause: str) -> None:
        """`cause` ends with its mend."""
        super().__init__(status, cause)
        self.status, self.cause = status, cause


def beyond_range(depth: float, limit: float, asked: float, when: str = "") -> AnalysisError:
    """`limit` is the sublayer's own, which a table that ends early sets below the `asked` one."""
    if limit < asked:
        what, mend = "the end of its curves", "Give curves that reach further, or shake less"
    else:
        what, mend = "solver.strain_limit", "Such shaking needs a nonlinear analysis"
    return AnalysisError(
        "beyond range",
        f"{when}the peak strain at a depth of {depth:.3g} m passes {100 * limit:.3g} %, which is "
        f"{what}. {mend}.",
    )
