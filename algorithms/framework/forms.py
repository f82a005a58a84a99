"""Where the desktop hands in its dialog and widgets. Until it does, QGIS's own are used."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsProcessingAlgorithm

from ..settings.fields import Definition


@dataclass
class Forms:
    # May name a widget in the parameter's metadata.
    choose_widget: Callable[[Definition], None]
    # Takes the parent widget too, and gives None for the plain dialog.
    dialog_for: Callable[[QgsProcessingAlgorithm, Any], Any]


forms = Forms(lambda definition: None, lambda algorithm, parent: None)
