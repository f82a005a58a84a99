"""Where a run's results go. Nothing reaches its destination until all of them are ready."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..tables.cells import shielded
from .layers_out import Table
from .rasters_out import raster_driver
from .staging import Staging, unwritable
from .styles import Style

_TEMPORARY = "TEMPORARY_OUTPUT"
_stylers: list[_Styler] = []  # or Python collects them before QGIS has used them


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: QgsMapLayer, context: object, feedback: object) -> None:
        self._style(layer)
        layer.triggerRepaint()


class Outputs:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm, self._values, self.context = algorithm, dict(values), context
        self._staging = Staging()
        self._files: dict[str, Path] = {}
        self._tables: dict[str, Table] = {}
        self._styles: dict[str, Style] = {}
        self._sinks: dict[str, str] = {}  # in memory, in a database, or to be appended to
        self._loads: dict[str, QgsProcessingContext.LayerDetails] = {}
        self._inputs: list[str] = []
        for definition in algorithm.destinationParameterDefinitions():
            self._resolve(definition.name(), definition.type())

    def _resolve(self, name: str, kind: str) -> None:
        value, appends = self._values.get(name), False
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value, appends = value.sink, value.useRemapping()
        if isinstance(value, QgsProperty):
            value = value.valueAsString(self.context.expressionContext())[0]
        if not value:
            return
        if kind == "sink" and (table := re.fullmatch(r"(.+)\|layername=(.+)", str(value))):
            value = self._values[name] = f"ogr:dbname='{table[1]}' table=\"{table[2]}\" (geom)"
        if kind == "sink" and (appends or value == _TEMPORARY or re.match(r"\w{3,}:", str(value))):
            self._sinks[name] = str(value)
            return
        algorithm, arguments = self._algorithm, (self._values, name, self.context)
        is_layer = kind in ("sink", "rasterDestination")
        resolve = algorithm.parameterAsOutputLayer if is_layer else algorithm.parameterAsFileOutput
        named = resolve(*arguments)
        path = Path(named).absolute()
        if not path.suffix and kind != "folderDestination":
            path = path.with_suffix(
                "." + algorithm.parameterDefinition(name).defaultFileExtension()
            )
        if kind == "rasterDestination":
            raster_driver(path, name)
        self._files[name] = path
        # QGIS forgets what was to be loaded when the work moves to another thread.
        loads = self.context.layersToLoadOnCompletion()
        if named in loads:
            self._loads[str(path)] = QgsProcessingContext.LayerDetails(loads.pop(named))
            self.context.setLayersToLoadOnCompletion(loads)

    def wants(self, *names: str) -> bool:
        return any(name in self._files or name in self._sinks for name in names)

    def wants_nothing(self) -> bool:
        return not (self._files or self._sinks)

    def reserve(self, inputs: Iterable[str]) -> None:
        """Fail before the work if an output cannot be written, or would replace an input."""
        self._inputs = list(inputs)
        places = {name: (path, "") for name, path in self._files.items()} | self._database_tables()
        for name, (path, table) in places.items():
            rivals = [other for file, other in places.values() if file.resolve() == path.resolve()]
            if sum(not (table and other) or table == other for other in rivals) > 1:
                raise unwritable(name, path, tr("another output goes there too"))
            self._require_no_input(name, path, table)
            is_folder = self._algorithm.parameterDefinition(name).type() == "folderDestination"
            self._staging.path_for(path / "new" if is_folder else path, name)

    def _database_tables(self) -> dict[str, tuple[Path, str]]:
        """Outputs that go into a file with other tables, and so cannot be staged."""
        pattern = r"ogr:dbname='(.+?)' table=\"(.+?)\""
        matches = {name: re.match(pattern, text) for name, text in self._sinks.items()}
        return {name: (Path(m[1]).absolute(), m[2].lower()) for name, m in matches.items() if m}

    def _require_no_input(self, name: str, path: Path, table: str = "") -> None:
        for source in self._inputs if path.exists() else ():
            file, _, options = source.partition("|")
            other_table = table and re.search(
                rf"layername=(?!{re.escape(table)}(\||$))", options.lower()
            )
            if os.access(file, os.F_OK) and path.samefile(file) and not other_table:
                raise RoutingError(
                    tr(
                        "{label} would overwrite the input {path}. Choose another file.",
                        label=name,
                        path=path,
                    )
                )

    def target(self, name: str) -> Path:
        return self._files[name]

    def beside(self, name: str, target: Path) -> Path:
        """Where to write a further file that belongs to an output."""
        self._require_no_input(name, target)
        return self._staging.path_for(target, name)

    def file(self, name: str, style: Style | None = None) -> Path:
        """Where to write an output."""
        if style:
            self._styles[name] = style
        return self.beside(name, self._files[name])

    def table(self, name: str, table: Table, style: Style) -> None:
        if self.wants(name):
            self._tables[name], self._styles[name] = table, style

    def load(self, source: str, title: str, style: Style) -> None:
        """Add a layer that is no output of its own to the project, when run from a dialog."""
        if project := self.context.project():
            details = QgsProcessingContext.LayerDetails(title, project, title)
            self.context.addLayerToLoadOnCompletion(source, details)
            self._style_on_load(source, style, len(self.context.layersToLoadOnCompletion()))

    def publish(self) -> dict[str, Any]:
        results = {name: str(path) for name, path in self._files.items()}
        for name in sorted(self._tables, key=lambda name: name in self._sinks):
            try:
                written = self._write(name, self._tables[name])
            except QgsProcessingException as error:
                raise unwritable(name, results.get(name) or self._sinks[name], str(error)) from None
            results.setdefault(name, written)
        self._staging.publish()
        for source, details in self._loads.items():
            self.context.addLayerToLoadOnCompletion(source, details)
        for order, (name, style) in enumerate(self._styles.items()):
            self._style_on_load(results[name], style, order)
        return results

    def discard(self) -> None:
        self._staging.discard()

    def _write(self, name: str, table: Table) -> str:
        fields, context = QgsFields(), self.context
        for field in table.fields:
            fields.append(field)
        layout = fields, table.shape, table.crs
        if name in self._sinks:
            sink, written = self._algorithm.parameterAsSink(self._values, name, context, *layout)
        else:
            options = getattr(self._values[name], "createOptions", {})
            path = str(self.file(name))
            sink, written = QgsProcessingUtils.createFeatureSink(path, context, *layout, options)
        for_spreadsheet = re.search(r"\.(csv|tsv|ods|xlsx)\b", written.lower())
        for geometry, values in table.rows:
            feature = QgsFeature(fields)
            feature.setGeometry(geometry)
            for field, value in values.items():
                plain = value.item() if isinstance(value, np.generic) else value
                feature[field] = (
                    shielded(plain) if for_spreadsheet and isinstance(plain, str) else plain
                )
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(sink.lastError())
        if not sink.flushBuffer():
            raise QgsProcessingException(sink.lastError())
        sip.delete(sink)  # closes the file
        # QGIS does not report a failure to write the last features of such a table.
        if name in self._database_tables() and len(QgsVectorLayer(written)) < len(table.rows):
            raise QgsProcessingException(tr("some features were refused"))
        return str(written)

    def _style_on_load(self, source: str, style: Style, order: int) -> None:
        if self.context.willLoadLayerOnCompletion(source):
            _stylers[:] = [*(old for old in _stylers if not sip.isdeleted(old)), _Styler(style)]
            details = self.context.layerToLoadOnCompletionDetails(source)
            details.setPostProcessor(_stylers[-1])
            details.forceName = True
            details.layerSortKey = order  # later ones on top, from QGIS 3.32
