"""What a table's cell can hold, and how to keep users' text from becoming a formula."""

from __future__ import annotations

import re
import unicodedata
from typing import Union

Value = Union[str, float]  # a number only where the file stores it as one
Rows = list[list[Value]]

YES = {"yes", "y", "true", "1", "sim", "sí", "si"}
NO = {"no", "n", "false", "0", "não", "nao"}

_FORMULA = r"'*(\s*[=+\-@]|[\t\r]|of:=)"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\x1a"))


def text_of(value: Value) -> str:
    if isinstance(value, str):
        return value.translate(_INVISIBLE).strip()
    return repr(float(value)).removesuffix(".0")


def as_name(value: Value) -> str:
    """With plain spaces and whole accents, unlike a path or a filter, which must stay as typed."""
    return re.sub("[\xa0\u2007\u202f]", " ", unicodedata.normalize("NFC", text_of(value)))


def shielded(text: str) -> str:
    """Behind an apostrophe, if a spreadsheet would run it."""
    return "'" + text if re.match(_FORMULA, text) else text


def unshielded(text: str) -> str:
    return text[1:] if re.match("'" + _FORMULA, text) else text
