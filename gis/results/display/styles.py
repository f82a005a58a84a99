"""How results look on the map."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsExpression,
    QgsFeatureRenderer,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ....core.common.arrays import NDArray
from ....core.common.language import figure, tr
from ....core.common.palette import (
    CABLE_COLOUR,
    COST_RAMP,
    FINDING_COLOUR,
    FORBIDDEN_COLOUR,
    ROUTE_COLOURS,
    SERIES_COLOURS,
    STRAIN_COLOURS,
)
from ....core.costs.charges import CABLE
from ....core.costs.turns import STRAIN, TowerTable

Style = Callable[[QgsMapLayer], None]
_CORRIDOR_RAMP = ("#1a9641", "#a6d96a", "#ffffbf", "#fdae61", "#00fdae61")
_ANGLE_COLOURS = (STRAIN_COLOURS["angle"], "#ff7f2a", "#c23b00")
_MINOR_COLOUR = "#6b7686"
_RASTER_OPACITY = 0.6
_ROUTE_STROKES = {"Alignment": (1.7, ""), "AQSPP": (0.5, ""), "SPP": (0.5, "1.4;2")}


def _line(colour: str, width: float, dashes: str = "", level: int = 1) -> QgsSymbol:
    """On a white casing, to stand out. `dashes` are millimetres drawn and left, like "2;1"."""

    def stroke(colour: str, width: float) -> QgsSymbol:
        shape = {"color": colour, "width": str(width), "capstyle": "round", "joinstyle": "round"}
        if dashes:
            shape |= {"use_custom_dash": "1", "customdash": dashes}
        return QgsLineSymbol.createSimple(shape)

    symbol, core = stroke("#ffffff", width + 0.4), stroke(colour, width)
    symbol.appendSymbolLayer(core.symbolLayer(0).clone())
    symbol.symbolLayer(1).setRenderingPass(level)
    return symbol


def _marker(shape: str, colour: str, size: float) -> QgsSymbol:
    look = {"name": shape, "color": colour, "size": str(size), "outline_color": "#101820"}
    return QgsMarkerSymbol.createSimple(look)


def _single(symbol: Callable[[], QgsSymbol]) -> Style:
    return lambda layer: _draw_with(layer, QgsSingleSymbolRenderer(symbol()))


def _draw_with(layer: QgsMapLayer, renderer: QgsFeatureRenderer) -> None:
    renderer.setUsingSymbolLevels(True)  # or one line's casing hides the line before
    layer.setRenderer(renderer)


def line(colour: str, width: float = 0.6) -> Style:
    return _single(lambda: _line(colour, width))


def route(method: str) -> Style:
    """Where they run together, each still shows if the widest lies lowest."""
    return _single(lambda: _line(ROUTE_COLOURS[method], *_ROUTE_STROKES[method]))


def point(shape: str, colour: str, size: float) -> Style:
    return _single(lambda: _marker(shape, colour, size))


def area(colour: str, opacity: float = 0.5) -> Style:
    fill = f"#{round(255 * opacity):02x}{colour[1:]}"
    return _single(lambda: QgsFillSymbol.createSimple({"color": fill, "outline_color": colour}))


def _by_value(field: str, symbols: Callable[[], dict[object, QgsSymbol]]) -> Style:
    def apply(layer: QgsMapLayer) -> None:
        kinds = [QgsRendererCategory(value, look, str(value)) for value, look in symbols().items()]
        if layer.fields().lookupField(field) >= 0:
            _draw_with(layer, QgsCategorizedSymbolRenderer(field, kinds))
        elif kinds:  # some formats keep no fields
            _draw_with(layer, QgsSingleSymbolRenderer(kinds[0].symbol().clone()))

    return apply


def series(field: str, values: Sequence[object], colours: Sequence[str] = SERIES_COLOURS) -> Style:
    """Each line lies narrower on the one before, so that shared stretches show them all."""
    return among(field, values, dict(zip(values, cycle(colours))))


def among(field: str, values: Sequence[object], colours: Mapping[Any, str]) -> Style:
    """A series of the values that have a colour, over the others in thin grey."""
    count = sum(value in colours for value in values)
    widths = np.linspace(min(0.2 + 0.5 * count, 2.4), 0.5, count).tolist()

    def symbols() -> dict[object, QgsSymbol]:
        strokes = enumerate(widths, 2)
        looks = {value: _line(_MINOR_COLOUR, 0.35) for value in values}
        for value, (level, width) in zip(filter(colours.__contains__, values), strokes):
            looks[value] = _line(colours[value], width, level=level)
        return looks

    return _by_value(field, symbols)


def marks(field: str, values: Sequence[object]) -> Style:
    looks = list(zip(values, cycle(SERIES_COLOURS)))
    return _by_value(field, lambda: {value: _marker("circle", tint, 1.8) for value, tint in looks})


def towers(table: TowerTable) -> Style:
    """Numbered, and marked by why each holds strain."""

    def apply(layer: QgsMapLayer) -> None:
        rules = QgsRuleBasedRenderer.Rule(None)
        for label, condition, look in _tower_kinds(layer, table):
            rules.appendChild(QgsRuleBasedRenderer.Rule(_marker(*look), 0, 0, condition, label))
        layer.setRenderer(QgsRuleBasedRenderer(rules))
        if layer.fields().lookupField("number") >= 0:
            _label(layer, "number", STRAIN_COLOURS["end"])
            label_by_name(layer, "label")

    return apply


def label_by_name(layer: QgsMapLayer, field: str) -> None:
    """Towers that are labelled by their number show this field instead, where it is filled."""
    labeling = layer.labeling()
    if isinstance(labeling, QgsVectorLayerSimpleLabeling):
        settings = labeling.settings()
        if settings.fieldName == "number":
            own = f"nullif(attribute({QgsExpression.quotedString(field)}), '')"
            settings.fieldName, settings.isExpression = f'coalesce({own}, "number")', True
            labeling.setSettings(settings)


def _tower_kinds(
    layer: QgsMapLayer, table: TowerTable
) -> list[tuple[str, str, tuple[str, str, float]]]:
    """Each one's label, filter and marker."""
    plain = ("circle", "#ffffff", 1.7)
    # A shapefile cuts the name to ten letters, and some formats keep no fields.
    field = next((name for name in layer.fields().names() if name.startswith("strain_rea")), "")
    if not field:
        return [(tr("Tower"), "", plain)]
    has_cable = CABLE in layer.uniqueValues(layer.fields().lookupField("type"))
    is_a = QgsExpression.createFieldEqualityExpression
    kinds = [(tr("End"), is_a(field, "end"), ("square", STRAIN_COLOURS["end"], 3.0))]
    for index, name in enumerate(kind.name for kind in table.types if kind.role == STRAIN):
        condition = f"{is_a(field, 'angle')} AND {is_a('type', name)}"
        look = ("triangle", _ANGLE_COLOURS[min(index, len(_ANGLE_COLOURS) - 1)], 3.8)
        kinds.append((tr("Angle: {name}", name=name), condition, look))
    kinds.append((tr("Uplift"), is_a(field, "uplift"), ("diamond", STRAIN_COLOURS["uplift"], 3.4)))
    hangs = f"coalesce(\"{field}\", '') = ''"
    if has_cable:
        kinds.append((tr("Cable"), is_a("type", CABLE), ("circle", CABLE_COLOUR, 1.2)))
        hangs += f" AND NOT coalesce({is_a('type', CABLE)}, false)"
    heavier = [k.name for k in table.types if k.role != STRAIN and k.name != table.ordinary.name]
    for name in heavier:
        kinds.append((name, f"{hangs} AND {is_a('type', name)}", ("circle", "#9a9a9a", 2.4)))
    hangs += "".join(f" AND NOT coalesce({is_a('type', name)}, false)" for name in heavier)
    kinds.append((tr("Suspension"), hangs, plain))
    # Not ELSE, which QGIS 3.22 heeds in drawing but not in counting or identifying.
    rest = "NOT coalesce(" + " OR ".join(f"({condition})" for _, condition, _ in kinds) + ", false)"
    kinds.insert(-1, (tr("Other strain"), rest, ("square", STRAIN_COLOURS["other"], 2.4)))
    return kinds


def findings() -> Style:
    """Rings that leave the tower in sight, each with its rule."""

    def apply(layer: QgsMapLayer) -> None:
        ring = _marker("circle", "#00ffffff", 6)
        ring.symbolLayer(0).setStrokeColor(QColor(FINDING_COLOUR))
        ring.symbolLayer(0).setStrokeWidth(0.7)
        layer.setRenderer(QgsSingleSymbolRenderer(ring))
        _label(layer, "rule", FINDING_COLOUR, 3.2)

    return apply


def _label(layer: QgsMapLayer, field: str, colour: str, distance: float = 1.6) -> None:
    """QGIS leaves out labels that would overlap, until the user zooms in."""
    text, settings = QgsTextFormat(), QgsPalLayerSettings()
    text.setSize(8)
    text.setColor(QColor(colour))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.7)
    settings.setFormat(text)
    settings.fieldName, settings.dist = field, distance
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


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
        forbidden = QColor(FORBIDDEN_COLOUR)
        forbidden.setAlphaF(_RASTER_OPACITY)  # the renderer's own opacity passes it over
        renderer.setNodataColor(forbidden)
        renderer.setOpacity(_RASTER_OPACITY)
        layer.setRenderer(renderer)

    return apply
