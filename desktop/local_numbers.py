"""Numbers in forms, with the marks of the user's locale."""

from __future__ import annotations

from decimal import Decimal

from qgis.PyQt.QtCore import QLocale

from ..core.common.errors import RoutingError
from ..gis.tables.cells import Value
from ..gis.tables.numbers import NumberReader


def as_typed(text: str) -> Value:
    """The user's locale decides what 60,000 means. Other text is left to the table's reader."""
    try:
        return NumberReader([f"0{_decimal_mark()}5"]).read(text, "")
    except RoutingError:
        return text


def as_shown(value: Value) -> str:
    if isinstance(value, str):
        return value
    gap = QLocale().groupSeparator()
    marks = {",": gap if gap in ",.'’" else "\xa0", ".": _decimal_mark()}
    return f"{Decimal(repr(value)).normalize():,f}".translate(str.maketrans(marks))


def _decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."
