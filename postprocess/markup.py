"""HTML and SVG elements, in which anything that is not itself an element is escaped."""

import json
from html import escape


class Markup(str):
    """Text that is already HTML."""


def tag(name: str, /, *children: str, **attributes: object) -> Markup:
    """In an attribute's name `_` stands for `-`, or for nothing at the end. None is left out."""
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    if name in ("img", "input", "link", "meta"):
        return Markup(f"<{name}{listed}>")
    return Markup(f"<{name}{listed}>{joined(*children)}</{name}>")


def joined(*children: str) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else escape(part) for part in children))


def data_tag(value: object) -> Markup:
    """Data for the page's scripts. With no `<` left in it, no text can end the element."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return tag("script", Markup(text), type="application/json")
