"""Values and tables as Markdown."""

from collections.abc import Iterable, Sequence
from typing import Any


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, (int, float)):
        return f"{value:,.12g}".replace("-", "−")
    if isinstance(value, (list, tuple)):
        return "; ".join(" / ".join(map(shown, row)) for row in value)
    return value or ""


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in (header, *rows)]
    return "\n".join(
        [f"| {lines[0]} |", f"|{'---|' * len(header)}", *map("| {} |".format, lines[1:])]
    )
