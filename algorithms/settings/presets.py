"""The presets: prices and rules for one kind of line, each figure with its source."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path
from typing import Any

from ...core.common.errors import not_one_of
from ...core.common.language import tr

FIRST_PRESET = "paper-500"  # where dialogs start
_FILE = Path(__file__).resolve().parents[2] / "resources" / "presets.json"


@cache
def _data() -> Any:
    return json.loads(_FILE.read_text(encoding="utf-8"))


def preset_names() -> list[str]:
    return list(_data()["presets"])


def preset_figures(preset: str) -> dict[str, tuple[Any, str]]:
    """By parameter: the value, and where the figure comes from."""
    if preset not in preset_names():
        raise not_one_of("PRESET", preset, preset_names())
    figures = _data()["presets"][preset]
    return {name: (one["value"], _described(one["source"])) for name, one in figures.items()}


def _described(key: str) -> str:
    source = _data()["sources"][key]
    return {
        "read": tr("read in {source}", source=source["cited"]),
        "second-hand": tr("second-hand, from {source}", source=source["cited"]),
        "placeholder": tr("placeholder"),
    }[source["standing"]]
