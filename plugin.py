"""Adds the provider, its widgets and its menu to QGIS, and takes them away again."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from typing import Any

from qgis import utils
from qgis.core import QgsApplication

from .core.common.language import use_language
from .processing_provider.provider import PowerlineProvider


class PowerlineRouterPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface, self._desktop = iface, ExitStack()
        self._provider: PowerlineProvider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            use_language(QgsApplication.locale())
            self._provider = PowerlineProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .desktop import factories, memory, menu

        self.initProcessing()
        factories.register_widgets()
        self._desktop.callback(factories.unregister_widgets)
        memory.project_memory()  # so that both follow a project that is saved elsewhere
        memory.layer_memory()
        self._desktop.callback(memory.release_project_memory)
        if self._iface is not None:
            self._desktop.callback(menu.Menu(self._iface, self._provider).remove)

    def unload(self) -> None:
        self._desktop.close()
        # By id, because QGIS may already have deleted the provider on its way out.
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(PowerlineProvider.ID)
        self._provider = None
        # QGIS drops the modules that it saw imported, but misses some relative imports.
        seen = getattr(utils, "_plugin_modules", {}).get(__package__, set())
        seen.update(name for name in sys.modules if name.startswith(f"{__package__}."))
