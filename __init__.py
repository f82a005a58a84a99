"""Powerline Router: least-cost transmission line routes with angle towers priced in."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. QGIS is imported only here, so that `core` runs without it."""
    from .plugin import PowerlineRouterPlugin

    return PowerlineRouterPlugin(iface)
