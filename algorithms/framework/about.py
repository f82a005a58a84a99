"""The plugin's own files and version."""

from __future__ import annotations

import configparser
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_metadata = configparser.ConfigParser()
_metadata.read(_ROOT / "metadata.txt", encoding="utf-8")

VERSION = _metadata["general"]["version"]
ICON = _ROOT / "resources" / "icon.svg"
HELP = _ROOT / "resources" / "help"
