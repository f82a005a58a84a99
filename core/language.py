"""Translation of what users read. Catalogues are JSON, keyed by the English text."""

from __future__ import annotations

import json
from pathlib import Path

CATALOGUES = Path(__file__).resolve().parent.parent / "resources" / "i18n"

_catalogue: dict[str, str] = {}


def use_language(locale: str) -> None:
    """Switch to the language of a locale such as `pt_BR`; English if we have none for it."""
    _catalogue.clear()
    for path in CATALOGUES.glob("*.json"):
        if path.stem[:2] == locale[:2].lower():
            _catalogue.update(json.loads(path.read_text(encoding="utf-8")))


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, which must be a literal, and fill in its `{placeholders}`."""
    return _catalogue.get(text, text).format(**values)
