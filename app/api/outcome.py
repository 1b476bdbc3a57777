"""How a public function ends when its analysis has stopped early."""

from clayfem.postprocess.results import Results


class AnalysisStoppedError(RuntimeError):
    """The analysis stopped early. `results` holds everything up to there."""

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self.results = results

    def __str__(self) -> str:
        return str(self.results.summary["reason"])


def completed(results: Results) -> Results:
    """Part of an answer must not pass for the whole of it."""
    if results.summary["status"] != "completed":
        raise AnalysisStoppedError(results)
    return results
