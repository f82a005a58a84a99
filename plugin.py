"""Adds the provider to QGIS, and takes it away again."""

from __future__ import annotations

import sys

from qgis import utils
from qgis.core import QgsApplication

from .core.common.language import use_language
from .processing_provider.provider import PowerlineProvider


class PowerlineRouterPlugin:
    def __init__(self) -> None:
        self._provider: PowerlineProvider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            use_language(QgsApplication.locale())
            self._provider = PowerlineProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        # By id, because QGIS may already have deleted the provider on its way out.
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(PowerlineProvider.ID)
        self._provider = None
        # QGIS drops the modules that it saw imported, but misses some relative imports.
        seen = getattr(utils, "_plugin_modules", {}).get(__package__, set())
        seen.update(name for name in sys.modules if name.startswith(f"{__package__}."))
