"""What the sections of the validation page share."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from clayfem.postprocess.charts.chart import Chart
from clayfem.postprocess.charts.figure import chart_figure, save_figure

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"


class MissingDataError(Exception):
    """A section needs a file that is not part of the project."""


def shared_file(name: str) -> Path:
    path = ROOT.parent / "shared" / name
    if not path.exists():
        raise MissingDataError(f"../shared/{name} is not beside the checkout")
    return path


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def picture(name: str, description: str, *charts: Chart, columns: int = 1) -> str:
    """Saves the charts as docs/figures/validation-NAME.png, and gives the link to it."""
    link = f"figures/validation-{name}.png"
    (DOCS / link).parent.mkdir(parents=True, exist_ok=True)
    save_figure(chart_figure(*charts, columns=columns), DOCS / link, dpi=90)
    return f"![{description}](../{link})"
