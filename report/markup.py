"""HTML in which every string is escaped unless it was built here."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence


class Markup(str):
    """Text that is already HTML."""


def joined(parts: Iterable[object]) -> Markup:
    return Markup("".join(p if isinstance(p, Markup) else html.escape(str(p)) for p in parts))


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """Write `class_` for class and `stroke_width` for stroke-width."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(_short(value))}"'
        for key, value in attributes.items()
    )
    return Markup(f"<{name}{pairs}>{joined(children)}</{name}>")


def _short(value: object) -> str:
    return f"{value:.1f}" if isinstance(value, float) else str(value)


def table(header: Sequence[object], rows: Iterable[Sequence[object]], style: str = "") -> Markup:
    head = tag("thead", tag("tr", *(tag("th", cell) for cell in header))) if header else ""
    body = (joined([tag("tr", *(tag("td", cell) for cell in row)), "\n"]) for row in rows)
    return tag("table", head, tag("tbody", *body), class_=style)


def section(title: str, *children: object) -> Markup:
    return tag("section", tag("h2", title), *children)


def note(text: str) -> Markup:
    return tag("p", text, class_="note")


def swatch(colour: str, label: str, kind: str = "line") -> Markup:
    return tag("span", tag("i", class_=kind, style=f"background:{colour}"), label, class_="key")


def svg_points(xs: Iterable[float], ys: Iterable[float]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys))
