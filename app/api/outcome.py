"""How a public function ends when its analysis has stopped early."""

from clayfem.postprocess.results import Results


class AnalysisStoppedError(RuntimeError):
    """An analysis stopped before its end. The text says when and why.

    Args:
        results: The results up to the stop.

    Attributes:
        results: The same. Their `summary["reason"]` is the text.

    Example:
        >>> try:  # doctest: +SKIP
        ...     results = clayfem.run("footing.toml")
        ... except clayfem.AnalysisStoppedError as error:
        ...     results = error.results
    """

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
