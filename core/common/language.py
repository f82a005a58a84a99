"""Translation of what users read. Catalogues are JSON, keyed by the English text."""

from __future__ import annotations

import json
import string
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

CATALOGUES = Path(__file__).resolve().parents[2] / "resources" / "i18n"

SEPARATORS = ",."  # a catalogue's entry for these gives its thousands and decimal marks

Made = TypeVar("Made")

_catalogue: dict[str, str] = {}
_made: dict[Callable[[], Any], Any] = {}  # in the catalogue's language, by what made it


def use_language(locale: str) -> None:
    """Switch to the language of a locale such as `pt_BR`; English if we have none for it."""
    _catalogue.clear()
    _made.clear()
    for path in CATALOGUES.glob("*.json"):
        if path.stem[:2] == locale[:2].lower():
            _catalogue.update(json.loads(path.read_text(encoding="utf-8")))


def once_per_language(make: Callable[[], Made]) -> Callable[[], Made]:
    """Keeps a result that holds translated text until the language changes."""

    @wraps(make)
    def kept() -> Made:
        if make not in _made:
            _made[make] = make()
        return cast(Made, _made[make])

    return kept


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, which must be a literal, and fill in its `{placeholders}`."""
    text = _catalogue.get(text, text)
    return _Formatter().format(text, **values) if "{" in text else text


def figure(value: float, decimals: int = 0) -> str:
    """A number with the language's separators."""
    return _localised(f"{round(value, decimals) + 0.0:,.{decimals}f}").replace("inf", "∞")


def _localised(number: str) -> str:
    marks = _catalogue.get(SEPARATORS, SEPARATORS)
    return number if marks == SEPARATORS else number.translate(str.maketrans(SEPARATORS, marks))


class _Formatter(string.Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        text = format(value, format_spec)
        if format_spec.endswith((",", "f")):  # other numbers may have to be typed back in
            text = _localised(text)
        return text.replace("inf", "∞") if isinstance(value, float) else text


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f"“{name}”" for name in dict.fromkeys(names))
