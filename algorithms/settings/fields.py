"""Processing's parameters: short ways to define outputs, and what all definitions share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    NULL,
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...core.common.errors import not_one_of, out_of_range
from ...core.common.language import tr
from ...gis.sources.containers import names_a_file
from ...gis.tables.cells import text_of

if TYPE_CHECKING:
    from typing import TypeAlias

Definition: TypeAlias = QgsProcessingParameterDefinition
Kind = QgsProcessing.SourceType
POINTS, LINES, POLYGONS = Kind.TypeVectorPoint, Kind.TypeVectorLine, Kind.TypeVectorPolygon
LAYER_TYPES = ("raster", "vector", "layer", "source", "multilayer")


class RasterInput(QgsProcessingParameterRasterLayer):
    """`qgis_process` tests a file by opening it, which would leave statistics in or beside it."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return names_a_file(value) or bool(super().checkValueIsAcceptable(value, context))


class RasterInputs(QgsProcessingParameterMultipleLayers):
    """As `RasterInput`."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        items = value if isinstance(value, list) else [value]
        return any(map(names_a_file, items)) or bool(super().checkValueIsAcceptable(value, context))


def helped(definition: Definition, text: str) -> Definition:
    definition.setHelp(text)
    return definition


def table_filter() -> str:
    return f"{tr('Tables')} (*.csv *.xlsx *.ods *.txt *.tsv);;{tr('All files')} (*.*)"


def leave_empty(definition: Definition) -> None:
    """Move the default aside, so that a study workbook or a preset can come before it."""
    default = definition.defaultValue()
    if default is None or default == NULL or definition.isDestination():
        return
    definition.setMetadata(definition.metadata() | {"fallback": default})
    definition.setDefaultValue(None)
    definition.setFlags(definition.flags() | Definition.Flag.FlagOptional)
    if definition.type() in ("number", "band", "string"):
        hint = tr("Unless a study or preset gives it, it is {value}.", value=text_of(default))
        definition.setHelp(f"{definition.help()} {hint}")


def fallback_of(definition: Definition) -> Any:
    return definition.metadata().get("fallback", definition.defaultValue())


def objection(definition: Definition, value: Any) -> str:
    """Why QGIS does not accept the value."""
    name, kind = definition.name(), definition.type()
    if value is None or value == "":
        return tr("Give {name}.", name=name)
    if kind == "number":
        low, high = definition.minimum(), definition.maximum()
        return str(out_of_range(name, low, high))
    if kind in LAYER_TYPES:
        return tr("{name}: “{given}” cannot be opened. Check its path.", name=name, given=value)
    if kind == "enum":
        options = definition.options()
        return str(
            not_one_of(
                name,
                value,
                options if definition.usesStaticStrings() else map(str, range(len(options))),
            )
        )
    return tr("{name} cannot be “{given}”.", name=name, given=value) + f" {definition.help()}"


def sink(name: str, label: str, text: str, kind: Any) -> Definition:
    return helped(QgsProcessingParameterFeatureSink(name, label, kind, None, True, True), text)


def raster(name: str, label: str, text: str) -> Definition:
    return helped(QgsProcessingParameterRasterDestination(name, label, None, True, True), text)


def cost_map() -> Definition:
    text = tr("Total cost per km, with slope. Forbidden cells have no data.")
    return raster("COST_MAP", tr("Cost map"), text)


def report() -> Definition:
    definition = QgsProcessingParameterFileDestination(
        "REPORT", tr("Report"), "HTML (*.html)", None, True, True
    )
    return helped(definition, tr("One printable HTML page: map, costs, and the inputs used."))
