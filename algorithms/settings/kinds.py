"""What a declaration says, and the Processing parameter that follows from each kind."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qgis.core import (
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from .fields import Definition, Kind, RasterInput, RasterInputs
from .groups import Group


@dataclass(frozen=True)
class Setting:
    """One thing that a user can set. Its class is its kind."""

    id: str  # the parameter's name, and its name in a workbook
    label: str  # without the unit
    help: str
    default: Any = None  # counts where no parameter, workbook or preset gives a value
    unit: str = ""  # follows the label, and may follow the number in a workbook
    group: Group | None = None  # None for a parameter that no study holds
    on_top: bool = False  # the rest of a group is folded away under Advanced
    required: bool = False
    dialog_start: Any = None  # where dialogs start, if not on the default
    parent: str = ""  # the layer whose field or band it is

    @property
    def title(self) -> str:
        return _with_unit(self.label, self.unit)

    def parameter(self) -> Definition:
        definition = self._bare_parameter()
        definition.setHelp(self.help)
        if self.default is None and not self.required:
            definition.setFlags(definition.flags() | Definition.Flag.FlagOptional)
        if self.group and not self.on_top:
            definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
        if self.group:
            definition.setMetadata(definition.metadata() | {"group": self.group.name})
        if self.dialog_start is not None:
            definition.setGuiDefaultValueOverride(self.dialog_start)
        return definition

    def _bare_parameter(self) -> Definition:
        raise NotImplementedError


def grouped(group: Group, *settings: Setting) -> list[Setting]:
    return [replace(setting, group=group) for setting in settings]


def _with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


@dataclass(frozen=True)
class Number(Setting):
    """Whole if its default is an int. Read it with `Values.number` or `Values.limit`."""

    low: float = 0
    high: float = 1e15

    def _bare_parameter(self) -> Definition:
        kinds = QgsProcessingParameterNumber.Type
        kind = kinds.Integer if isinstance(self.default, int) else kinds.Double
        definition = QgsProcessingParameterNumber(
            self.id, self.title, kind, self.default, False, self.low, self.high
        )
        definition.setMetadata({"widget_wrapper": {"decimals": 2}})
        return definition


class Text(Setting):
    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterString(self.id, self.title, self.default)


class Flag(Setting):
    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterBoolean(self.id, self.title, self.default)


@dataclass(frozen=True)
class Choice(Setting):
    """Its value is an option's place, read with `Values.choice`; or its text, if `by_name`."""

    options: tuple[str, ...] = ()
    by_name: bool = False

    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterEnum(
            self.id, self.title, list(self.options), False, self.default, False, self.by_name
        )


class Column(NamedTuple):
    name: str  # its heading in a workbook
    label: str  # its heading in a dialog, without the unit
    unit: str = ""
    is_text: bool = False
    optional: bool = False  # an empty cell is then read as ""
    may_carry: str = ""  # a unit that only some of its cells have


@dataclass(frozen=True)
class Table(Setting):
    """A matrix in Processing, and a sheet in a workbook. Read it with `Values.table`.

    Its default is a sequence of rows. Tables may share a sheet, where their rows are joined on
    the columns that they have in common.
    """

    columns: tuple[Column, ...] = ()
    sheet: str = ""
    off_row: tuple[str, ...] = ()  # what the lone word none stands for, if it may be given
    most_rows: int = 0  # 0 if something else bounds them

    @property
    def headers(self) -> list[str]:
        return [_with_unit(column.label, column.unit) for column in self.columns]

    def _bare_parameter(self) -> Definition:
        cells = [cell for row in self.default or () for cell in row] or None
        # Optional, or qgis_process 3.22 demands it, default and all.
        return QgsProcessingParameterMatrix(
            self.id, self.title, headers=self.headers, defaultValue=cells, optional=True
        )


@dataclass(frozen=True)
class File(Setting):
    filter: str = ""  # as Qt's file dialogs take it

    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterFile(self.id, self.title, fileFilter=self.filter)


@dataclass(frozen=True)
class Features(Setting):
    """One vector layer, or its selection."""

    shapes: tuple[Any, ...] = ()

    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterFeatureSource(self.id, self.title, list(self.shapes))


class VectorLayers(Setting):
    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterMultipleLayers(self.id, self.title, Kind.TypeVectorAnyGeometry)


class RasterLayer(Setting):
    def _bare_parameter(self) -> Definition:
        return RasterInput(self.id, self.title)


class RasterLayers(Setting):
    def _bare_parameter(self) -> Definition:
        return RasterInputs(self.id, self.title, Kind.TypeRaster)


class Field(Setting):
    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterField(self.id, self.title, None, self.parent)


class Band(Setting):
    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterBand(self.id, self.title, self.default, self.parent)


class Point(Setting):
    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterPoint(self.id, self.title)


class Extent(Setting):
    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterExtent(self.id, self.title)


class CoordinateSystem(Setting):
    def _bare_parameter(self) -> Definition:
        return QgsProcessingParameterCrs(self.id, self.title)
