"""How results look on the map."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsRasterShader,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
)
from qgis.PyQt.QtGui import QColor

from ...core.common.arrays import NDArray
from ...core.common.language import figure
from ...palette import COST_RAMP, FORBIDDEN_COLOUR, ROUTE_COLOURS, SERIES_COLOURS

Style = Callable[[QgsMapLayer], None]
_CORRIDOR_RAMP = ("#1a9641", "#a6d96a", "#ffffbf", "#fdae61", "#f4f0ec")


def _line(colour: str, width: float) -> QgsSymbol:
    def stroke(colour: str, width: float) -> QgsSymbol:
        shape = {"color": colour, "width": str(width), "capstyle": "round", "joinstyle": "round"}
        return QgsLineSymbol.createSimple(shape)

    symbol, core = stroke("#ffffff", width + 0.4), stroke(colour, width)  # a casing, to stand out
    symbol.appendSymbolLayer(core.symbolLayer(0).clone())
    return symbol


def _marker(shape: str, colour: str, size: float) -> QgsSymbol:
    look = {"name": shape, "color": colour, "size": str(size), "outline_color": "#101820"}
    return QgsMarkerSymbol.createSimple(look)


def _single(symbol: Callable[[], QgsSymbol]) -> Style:
    return lambda layer: layer.setRenderer(QgsSingleSymbolRenderer(symbol()))


def line(colour: str, width: float = 0.6) -> Style:
    return _single(lambda: _line(colour, width))


def route(method: str) -> Style:
    return line(ROUTE_COLOURS[method], 1.1 if method == "Alignment" else 0.55)


def point(shape: str, colour: str, size: float) -> Style:
    return _single(lambda: _marker(shape, colour, size))


def area(colour: str, opacity: float = 0.5) -> Style:
    fill = f"#{round(255 * opacity):02x}{colour[1:]}"
    return _single(lambda: QgsFillSymbol.createSimple({"color": fill, "outline_color": colour}))


def _by_value(field: str, symbols: Callable[[], dict[object, QgsSymbol]]) -> Style:
    def apply(layer: QgsMapLayer) -> None:
        kinds = [QgsRendererCategory(value, look, str(value)) for value, look in symbols().items()]
        layer.setRenderer(QgsCategorizedSymbolRenderer(field, kinds))

    return apply


def series(field: str, values: Sequence[object], colours: Sequence[str] = SERIES_COLOURS) -> Style:
    return _by_value(
        field, lambda: {v: _line(colours[i % len(colours)], 0.7) for i, v in enumerate(values)}
    )


def towers(names: Sequence[str]) -> Style:
    looks = [("circle", "#ffffff", 1.4), ("triangle", "#ffd23f", 3.2), ("square", "#ff7f2a", 2.6)]
    return _by_value(
        "type", lambda: {name: _marker(*looks[min(i, 2)]) for i, name in enumerate(names)}
    )


def findings() -> Style:
    """Rings that leave the tower in sight."""
    return point("circle", "#00ffffff", 5)


def frequency() -> Style:
    return _ramp(
        [0, 5, 25, 50, 100], ("#00ffffff", "#c6dbef", "#6baed6", "#2171b5", "#08306b"), " %"
    )


def cost_map(rates: NDArray[np.float32]) -> Style:
    sample = rates.ravel()[:: rates.size // 200_003 + 1]
    sample = sample[np.isfinite(sample)]
    low, high = np.quantile(sample, [0, 0.995]) if len(sample) else (0, 1)
    # Most land costs little more than the cheapest, so give that end more of the ramp.
    stops = low + max(high - low, 1e-3 * low, 1e-6) * np.array([0, 0.03, 0.12, 0.4, 1])
    return _ramp(stops.tolist(), COST_RAMP, "")


def extra_cost(tolerance: float) -> Style:
    return _ramp([share * (tolerance or 1) for share in (0, 0.5, 1, 2, 4)], _CORRIDOR_RAMP, " %")


def _ramp(stops: list[float], colours: Sequence[str], unit: str) -> Style:
    def apply(layer: QgsMapLayer) -> None:
        low, high, shades = stops[0], stops[-1], list(map(QColor, colours))
        inner = [QgsGradientStop((stops[i] - low) / (high - low), shades[i]) for i in (1, 2, 3)]
        ramp = QgsColorRampShader(
            low, high, QgsGradientColorRamp(shades[0], shades[-1], False, inner)
        )
        ramp.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(stop, shade, figure(stop, 2 * (high < 100)) + unit)
                for stop, shade in zip(stops, shades)
            ]
        )
        legend = type(ramp.legendSettings())(ramp.legendSettings())
        legend.setUseContinuousLegend(False)
        ramp.setLegendSettings(legend)
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        renderer.setNodataColor(QColor(FORBIDDEN_COLOUR))
        layer.setRenderer(renderer)

    return apply
