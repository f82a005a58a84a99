"""How cable looks on the map."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsRendererCategory,
    QgsSimpleLineSymbolLayer,
    QgsSymbol,
)

from ....core.common.language import tr
from ....core.common.palette import CABLE_COLOUR, ROUTE_COLOURS
from ....core.costs.charges import CABLE, OVERHEAD
from ....core.costs.pricing import Route
from .styles import Style, line

_WIDTH = 1.9  # millimetres: enough to cover the alignment
_ON_TOP = 9


def sections() -> Style:
    def apply(layer: QgsMapLayer) -> None:
        line(ROUTE_COLOURS["Alignment"], 0.8)(layer)
        if layer.fields().lookupField("mode") >= 0:
            overhead = QgsRendererCategory(
                OVERHEAD, layer.renderer().symbol().clone(), tr("Overhead")
            )
            buried = QgsRendererCategory(CABLE, _cable(), tr("Cable"))
            layer.setRenderer(QgsCategorizedSymbolRenderer("mode", [overhead, buried]))

    return apply


def showing_cable(style: Style, route: Route | None) -> Style:
    """For a layer that holds only this route, in a style of one symbol."""
    if route is None or not route.cable_km:
        return style
    pieces = ", ".join(
        f"line_substring($geometry, {start / route.length_km} * length($geometry), "
        f"{end / route.length_km} * length($geometry))"
        for start, end in route.cable_stations_km
    )

    def apply(layer: QgsMapLayer) -> None:
        style(layer)
        over = QgsGeometryGeneratorSymbolLayer.create(
            {"geometryModifier": f"collect_geometries({pieces})", "SymbolType": "Line"}
        )
        over.setSubSymbol(_cable())
        over.setRenderingPass(_ON_TOP)
        layer.renderer().symbol().appendSymbolLayer(over)

    return apply


def _cable() -> QgsSymbol:
    look = {"width": str(_WIDTH), "capstyle": "flat", "joinstyle": "round"}
    symbol = QgsLineSymbol.createSimple(look | {"color": "#ffffff"})
    dashes = {"color": CABLE_COLOUR, "use_custom_dash": "1", "customdash": "2.4;1"}
    symbol.appendSymbolLayer(QgsSimpleLineSymbolLayer.create(look | dashes))
    return symbol
