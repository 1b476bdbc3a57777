"""The report page of every command: one HTML file that needs no network, and prints well.

    page = Page(title, answers=[Answer("Peak", "3.2 kPa")], sections=[Section("Time", [chart])])
    folder.write_text(REPORT, page.html())

All text is escaped. A block is a paragraph (a string), Chart, Table, Tabs, Listing or Stack.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from importlib.metadata import version
from importlib.resources import files

from clayfem.postprocess.charts.chart import Chart
from clayfem.postprocess.charts.svg import chart_html
from clayfem.postprocess.markup import Markup, joined, tag
from clayfem.postprocess.scales import rounded

REPORT = "report.html"
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"
_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?\.?\d|$")


@dataclass(frozen=True)
class Answer:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class HtmlTable:
    """A float is shown to four digits, and None as an empty cell."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]
    _: KW_ONLY
    caption: str = ""
    wide: bool = True


@dataclass(frozen=True)
class Tabs:
    """Views of one thing, shown one at a time. Print has the one that is chosen, or all."""

    views: Mapping[str, Sequence["Block"]]
    _: KW_ONLY
    prints_all: bool = False


@dataclass(frozen=True)
class Listing:
    """Text shown as it is typed, such as an input file. It starts folded."""

    title: str
    text: str


@dataclass(frozen=True)
class Stack:
    """Small blocks one above another, in half the page's width."""

    blocks: Sequence["Block"]


Block = str | Chart | HtmlTable | Tabs | Listing | Stack


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    title: str
    _: KW_ONLY
    subtitle: str = ""
    stopped: str | None = None  # why the work ended early
    answers: Sequence[Answer] = ()
    warnings: Sequence[str] = ()
    sections: Sequence[Section] = ()  # one with no blocks is left out
    scripts: Sequence[str] = ()  # further files of assets/, for blocks of Markup

    def html(self) -> str:
        sections = dict(enumerate((part for part in self.sections if part.blocks), 1))
        head = tag(
            "head",
            tag("meta", charset="utf-8"),
            tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
            tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
            tag("link", rel="icon", href="data:,"),
            tag("title", self.title),
            tag("style", _asset("page.css")),
        )
        links = [tag("a", part.title, href=f"#section-{n}") for n, part in sections.items()]
        body = tag(
            "body",
            tag("header", tag("h1", self.title), tag("p", self.subtitle)),
            self._lead(),
            tag("nav", *links) if len(links) > 2 else "",
            *(
                tag("section", tag("h2", part.title), _blocks(part.blocks), id=f"section-{n}")
                for n, part in sections.items()
            ),
            tag("footer", f"Made by clayfem {version('clayfem')}"),
            *(tag("script", _asset(name)) for name in ("page.js", *self.scripts)),
        )
        return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"

    def _lead(self) -> Markup:
        answers = [
            tag(
                "div",
                tag("dt", one.label),
                tag("dd", one.value),
                tag("dd", one.note, class_="note"),
            )
            for one in self.answers
        ]
        stopped = tag("p", tag("strong", "Stopped early: "), self.stopped or "", class_="stopped")
        warnings = [tag("li", tag("strong", "Warning: "), text) for text in self.warnings]
        return joined(
            stopped if self.stopped else "",
            tag("dl", *answers, class_="answers") if answers else "",
            tag("ul", *warnings, class_="warnings") if warnings else "",
        )


def _asset(name: str) -> Markup:
    return Markup((files("clayfem.postprocess") / "assets" / name).read_text(encoding="utf-8"))


def _blocks(blocks: Sequence[Block]) -> Markup:
    return tag("div", *map(_block, blocks), class_="blocks")


def _block(block: Block) -> Markup:
    match block:
        case Markup():
            return block
        case str():
            return tag("p", block, class_="wide")
        case Chart():
            return chart_html(block)
        case HtmlTable():
            return _table(block)
        case Listing():
            return tag(
                "details", tag("summary", block.title), tag("pre", block.text), class_="wide"
            )
        case Stack():
            return tag("div", *map(_block, block.blocks), class_="stack")
        case Tabs():
            buttons = [
                tag("button", name, type="button", aria_pressed=str(not index).lower())
                for index, name in enumerate(block.views)
            ]
            views = [
                tag(
                    "div",
                    _blocks(blocks),
                    class_="view",
                    data_name=name,
                    hidden="" if index else None,
                )
                for index, (name, blocks) in enumerate(block.views.items())
            ]
            kind = "tabs wide prints-all" if block.prints_all else "tabs wide"
            return tag("div", tag("div", *buttons, class_="choices"), *views, class_=kind)


def _table(table: HtmlTable) -> Markup:
    rows = [[cell_text(value) for value in row] for row in table.rows]
    kinds = [
        "number" if index and rows and all(_NUMBER.match(row[index]) for row in rows) else None
        for index in range(len(table.header))
    ]

    def line(name: str, texts: Sequence[str]) -> Markup:
        return tag("tr", *(tag(name, t, class_=kind) for t, kind in zip(texts, kinds, strict=True)))

    head = tag("thead", line("th", table.header)) if any(table.header) else ""
    body = tag("tbody", *(line("td", row) for row in rows))
    return tag(
        "figure",
        tag("h3", table.title) if table.title else "",
        tag("div", tag("table", head, body), class_="scroll"),
        tag("figcaption", table.caption) if table.caption else "",
        class_="table wide" if table.wide else "table",
    )


def cell_text(value: str | float | None) -> str:
    if isinstance(value, float):
        return rounded(value, 4)
    return "" if value is None else str(value)
