"""HTML in which every string is escaped unless it was built here."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

_MOST_KEPT_TOGETHER = 16  # rows, on one printed page
_is_special = re.compile("[&<>\"']").search


class Markup(str):
    """Text that is already HTML."""


def joined(parts: Iterable[object]) -> Markup:
    return Markup("".join(map(_escaped, parts)))


def _escaped(part: object) -> str:
    if isinstance(part, Markup):
        return part
    return html.escape(text) if _is_special(text := str(part)) else text


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """Write `class_` for class and `stroke_width` for stroke-width."""
    pairs = "".join(
        [
            f'{_attribute(key)}{value:.1f}"'
            if isinstance(value, float)
            else f'{_attribute(key)}{_escaped(value)}"'
            for key, value in attributes.items()
        ]
    )
    return Markup(f"<{name}{pairs}>{''.join(map(_escaped, children))}</{name}>")


@cache
def _attribute(key: str) -> str:
    return f' {key.rstrip("_").replace("_", "-")}="'


def table(header: Sequence[object], rows: Sequence[Sequence[object]], style: str = "") -> Markup:
    style += " whole" if len(rows) <= _MOST_KEPT_TOGETHER else ""
    return tag("table", _head(header), tag("tbody", _rows(rows)), class_=style.strip())


def table_in_parts(
    header: Sequence[object], parts: Iterable[tuple[str, Sequence[Sequence[object]]]], style: str
) -> Markup:
    """Each part has a title, and stays on one page if it can. Those with no rows are left out."""
    bodies = [
        tag("tbody", tag("tr", tag("th", title, colspan=len(header))) if title else "", _rows(rows))
        for title, rows in parts
        if rows
    ]
    return tag("table", _head(header), *bodies, class_=f"parts {style}")


def _head(header: Sequence[object]) -> Markup:
    return tag("thead", tag("tr", *(tag("th", cell) for cell in header))) if header else Markup()


def _rows(rows: Iterable[Sequence[object]]) -> Markup:
    cells = ["</td><td>".join(map(_escaped, row)) for row in rows]
    return Markup("".join(f"<tr><td>{row}</td></tr>\n" for row in cells))


def without_empty_columns(rows: Sequence[Sequence[object]]) -> list[list[object]]:
    """For a table with its header first."""
    kept = [at for at in range(len(rows[0])) if any(row[at] != "" for row in rows[1:])]
    return [[row[at] for at in kept] for row in rows]


def section(title: str, *children: object) -> Markup:
    return tag("section", tag("h2", title), *children)


def note(text: str) -> Markup:
    return tag("p", text, class_="note")


def warning_list(warnings: Sequence[str]) -> list[Markup]:
    items = [tag("li", text) for text in warnings]
    return [tag("ul", *items, class_="warnings")] if items else []


def alarm(text: str) -> Markup:
    return tag("strong", text, class_="broken")


def swatch(colour: str, label: str, kind: str = "line") -> Markup:
    return tag("span", tag("i", class_=kind, style=f"background:{colour}"), label, class_="key")


def svg_points(xs: ArrayLike, ys: ArrayLike) -> Markup:
    pairs = np.column_stack([xs, ys])
    return Markup(" ".join(["%.1f,%.1f"] * len(pairs)) % tuple(pairs.ravel().tolist()))
