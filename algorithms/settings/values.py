"""Parameter values, read strictly. Where QGIS would fall back to a default, this refuses."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

from ...core.common.errors import RoutingError, out_of_range
from ...core.common.language import tr
from ...core.costs.model import DEAREST
from ...gis.common.crs import Crs, label_of, lattice_over
from ...gis.common.feedback import Feedback
from ...gis.common.places import Area, Stop
from ...gis.sources.containers import sole_layer
from ...gis.sources.features import as_text
from ...gis.sources.layer_lookup import file_behind
from ...gis.sources.wholeness.proof import require_whole
from ...gis.tables.cells import Value, text_of
from ...gis.tables.numbers import NumberReader
from .declared import tables
from .kinds import Table
from .precedence import Offer, Rank, is_empty, says_none, shown
from .sheets import read_cell


class Values:
    """One run's settings, in their declared units. Reading one checks it and logs it."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        settings: dict[str, Offer],
        context: QgsProcessingContext,
        feedback: Feedback,
    ) -> None:
        self.context, self.feedback, self.algorithm_id = context, feedback, str(algorithm.id())
        self.sources: list[str] = []  # what no output may overwrite
        self.record: list[list[str]] = []  # each value used: its name, its text and its origin
        self._algorithm = algorithm
        self._settings = settings
        self._parameters = {name: setting.value for name, setting in self._settings.items()}
        if self.takes("STUDY"):
            self.file("STUDY")

    def takes(self, name: str) -> bool:
        return name in self._settings

    def rank(self, name: str) -> Rank:
        return self._settings[name].rank

    def raw(self, name: str) -> Any:
        """None if nothing gives it a value."""
        return self._settings[name].value

    def where(self, name: str) -> str:
        """For a message: the parameter, with its row if it came from the study workbook."""
        setting = self._settings[name]
        return f"{setting.origin}, {name}" if setting.rank == Rank.STUDY else name

    def note(self, name: str, value: object, parameter: str = "") -> None:
        """`parameter` is the one that gave the value, if that is not `name`."""
        setting = self._settings.get(parameter or name)
        row = [name, shown(value), setting.origin if setting else ""]
        if row not in self.record:
            self.record.append(row)

    def text(self, name: str) -> str:
        value = self.raw(name)
        if value is None:
            return ""
        self.note(name, value)
        return as_text(value)

    def flag(self, name: str) -> bool:
        value = bool(self._algorithm.parameterAsBoolean(self._parameters, name, self.context))
        self.note(name, value)
        return value

    def choice(self, name: str) -> int:
        value = int(self._algorithm.parameterAsEnum(self._parameters, name, self.context))
        options = self._algorithm.parameterDefinition(name).options()
        self.note(name, options[value])
        return value

    def number(self, name: str) -> float:
        definition = self._algorithm.parameterDefinition(name)
        number = NumberReader([]).read(_as_value(self.raw(name), plain=True), self.where(name))
        if definition.dataType() == definition.Type.Integer:
            number = float(round(number))  # so that the record has the value that is used
        low, high = definition.minimum(), definition.maximum()
        if not low <= number <= high:
            raise out_of_range(self.where(name), low, high)
        self.note(name, text_of(number))
        return number

    def band(self, name: str) -> int:
        return round(NumberReader([]).read(self.text(name), self.where(name)))

    def limit(self, name: str) -> float:
        """Infinite where there is none, which 0 says too."""
        if self.raw(name) is None:
            self.note(name, tr("none"))
            return math.inf
        return self.number(name) or math.inf

    def table(self, name: str) -> list[tuple[Any, ...]]:
        """Rows with a number or a text in each column, as declared. There may be none."""
        rows = read_rows(self.raw(name), tables()[name])
        self.note(
            name, "; ".join(", ".join(map(text_of, row)).strip(", ") for row in rows) or tr("none")
        )
        return rows

    def file(self, name: str) -> Path | None:
        if self.raw(name) is None:
            return None
        path = Path(self.text(name)).absolute()
        self.sources.append(str(path))
        return path

    def layers(self, name: str, kind: type) -> list[Any]:
        given = self.raw(name)
        given = given if isinstance(given, (list, tuple)) else [given]
        return [self._layer(name, item, kind) for item in given if not is_empty(item)]

    def _layer(self, name: str, given: Any, kind: Any) -> QgsMapLayer:
        if hasattr(given, "sink"):  # the output of a model's earlier step
            given = given.sink.staticValue()
        layer = given
        if not isinstance(given, QgsMapLayer):
            layer = sole_layer(str(given), self.context, kind)
        else:
            require_whole(layer)
        if not (isinstance(layer, kind) and layer.isValid()):
            raise RoutingError(
                tr(
                    "{name}: “{given}” cannot be opened. Check its path.",
                    name=self.where(name),
                    given=given,
                )
            )
        self.sources.append(file_behind(layer))
        self.note(name, layer.publicSource())
        return layer

    def features(self, name: str) -> QgsProcessingFeatureSource | None:
        given = self.raw(name)
        if given is None:
            return None
        if isinstance(given, QgsProcessingFeatureSourceDefinition):  # it may ask for a selection
            source = given.source.valueAsString(self.context.expressionContext())[0]
            self._layer(name, source, QgsVectorLayer)
        else:
            given = self._layer(name, given, QgsVectorLayer)
        return self._algorithm.parameterAsSource({name: given}, name, self.context)

    def crs(self, name: str) -> Crs | None:
        given = self.raw(name)
        if given is None or (hasattr(given, "authid") and not given.isValid()):
            return None
        crs = self._algorithm.parameterAsCrs(self._parameters, name, self.context)
        if not crs.isValid():
            raise _unknown_crs(self.where(name), given)
        self.note(name, label_of(crs))
        return crs

    def point(self, name: str, usual_crs: Crs | None) -> Stop | None:
        if self.raw(name) is None:
            return None
        arguments = self._parameters, name, self.context
        point = self._algorithm.parameterAsPoint(*arguments)
        crs = self._own_crs(name, self._algorithm.parameterAsPointCrs(*arguments), usual_crs)
        if point.isEmpty() or not math.isfinite(point.x() + point.y()):
            raise RoutingError(
                tr("{name}: write a point as x,y [EPSG:code].", name=self.where(name))
            )
        stop = Stop(name, point.x(), point.y(), crs)
        self.note(name, stop)
        return stop

    def extent(self, name: str, usual_crs: Crs | None) -> Area | None:
        if self.raw(name) is None:
            return None
        arguments = self._parameters, name, self.context
        box = self._algorithm.parameterAsExtent(*arguments)
        crs = self._own_crs(name, self._algorithm.parameterAsExtentCrs(*arguments), usual_crs)
        if box.isEmpty() or not box.isFinite():
            raise RoutingError(
                tr("{name}: write xmin,xmax,ymin,ymax [EPSG:code].", name=self.where(name))
            )
        sides = box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum()
        self.note(name, f"{','.join(map(text_of, sides))} [{label_of(crs)}]")
        return Area(lattice_over(box), crs)

    def _own_crs(self, name: str, found: Crs, usual_crs: Crs | None) -> Crs:
        written = (
            re.search(r"\[(.+)\]\s*$", self.raw(name)) if isinstance(self.raw(name), str) else None
        )
        if written and not Crs(written[1]).isValid():
            raise _unknown_crs(self.where(name), written[1])
        if self.rank(name) == Rank.STUDY and not written:
            found = Crs()  # not the project's: a file means the same in every project
        if found.isValid() or usual_crs:
            return found if found.isValid() else usual_crs
        raise RoutingError(
            tr("{name} has no coordinate system. Add one after it, such as [EPSG:4326].", name=name)
        )


def rows_in(value: Any, table: Table) -> list[list[Value]]:
    """From a parameter's cells, which may be nested, flat, or one text with commas."""
    listed = value.split(",") if isinstance(value, str) else value
    listed = listed if isinstance(listed, (list, tuple)) else [listed]
    nested = [item if isinstance(item, (list, tuple)) else [item] for item in listed]
    cells, width = [_as_value(cell) for item in nested for cell in item], len(table.columns)
    return [cells[first : first + width] for first in range(0, len(cells), width)]


def read_rows(value: Any, table: Table) -> list[tuple[Any, ...]]:
    """Those that are filled, with their numbers read and checked."""
    given = rows_in(value, table)
    if table.off_row and says_none(" ".join(text_of(cell) for row in given for cell in row)):
        return [table.off_row]
    reader, rows = NumberReader(cell for row in given for cell in row), []
    for number, row in enumerate(given, 1):
        where = tr("{table}, row {row}", table=table.id, row=number)
        if not any(map(text_of, row)):
            continue
        if len(row) < len(table.columns):
            raise RoutingError(
                tr(
                    "{where}: give one value for each of {columns}.",
                    where=where,
                    columns=", ".join(table.headers),
                )
            )
        rows.append(tuple(read_cell(*pair, reader, where) for pair in zip(row, table.columns)))
        if any(isinstance(cell, float) and cell > DEAREST for cell in rows[-1]):
            raise out_of_range(where, 0, DEAREST)
    if len(rows) > table.most_rows > 0:
        raise RoutingError(
            tr(
                "{table} has {count} rows, and the limit is {limit}. Join those that are alike.",
                table=table.id,
                count=len(rows),
                limit=table.most_rows,
            )
        )
    return rows


def _as_value(cell: Any, plain: bool = False) -> Value:
    """With `plain`, text is read as QGIS reads a number: a point is always the decimal mark."""
    if isinstance(cell, (int, float)) or (plain and re.fullmatch(r"-?\d+\.\d+", str(cell))):
        return float(cell)
    return "" if is_empty(cell) else str(cell)


def _unknown_crs(name: str, given: object) -> RoutingError:
    return RoutingError(
        tr(
            "{name}: “{given}” is no known coordinate system. Write EPSG:code.",
            name=name,
            given=given,
        )
    )
