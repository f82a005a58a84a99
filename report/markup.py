"""HTML in which every string is escaped unless it was built here."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

_MOST_KEPT_TOGETHER = 16  # rows, on one printed page


class Markup(str):
    """Text that is already HTML."""


def joined(parts: Iterable[object]) -> Markup:
    return Markup("".join(map(_escaped, parts)))


def _escaped(part: object) -> str:
    return part if isinstance(part, Markup) else html.escape(str(part))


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
    cells = ["</td><td>".join(map(_escaped, row)) for row in rows]
    body = Markup("".join(f"<tr><td>{row}</td></tr>\n" for row in cells))
    style += " whole" if len(cells) <= _MOST_KEPT_TOGETHER else ""
    return tag("table", head, tag("tbody", body), class_=style.strip())


def without_empty_columns(rows: Sequence[Sequence[object]]) -> list[list[object]]:
    """For a table with its header first."""
    kept = [at for at in range(len(rows[0])) if any(row[at] != "" for row in rows[1:])]
    return [[row[at] for at in kept] for row in rows]


def section(title: str, *children: object) -> Markup:
    return tag("section", tag("h2", title), *children)


def note(text: str) -> Markup:
    return tag("p", text, class_="note")


def alarm(text: str) -> Markup:
    return tag("strong", text, class_="broken")


def swatch(colour: str, label: str, kind: str = "line") -> Markup:
    return tag("span", tag("i", class_=kind, style=f"background:{colour}"), label, class_="key")


def svg_points(xs: ArrayLike, ys: ArrayLike) -> str:
    pairs = np.column_stack([xs, ys])
    return " ".join(["%.1f,%.1f"] * len(pairs)) % tuple(pairs.ravel().tolist())
