"""Adds rows to a file that exists, as a script may ask of any output."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.core import (
    QgsExpressionContext,
    QgsProcessingContext,
    QgsProcessingException,
    QgsRemappingProxyFeatureSink,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ....core.common.language import tr
from ..schemas.routes import Table
from .destinations import Destination
from .drafts import Draft
from .staging import unwritable, writing
from .tables_out import fields_in, fill


def append_table(
    table: Table,
    parts: Iterable[Path],
    staged: Path,
    to: Destination,
    context: QgsProcessingContext,
) -> None:
    """Writes at `staged` the file that consists of `parts`, with the table's rows added."""
    with writing(to.name, to.source), Draft() as draft:
        for part in filter(Path.exists, parts):
            draft.load(part)
        layer = QgsVectorLayer(draft.path(staged.name) + f"|layername={to.table}" * bool(to.table))
        try:
            if not layer.isValid():
                raise QgsProcessingException(tr("it cannot be opened to add rows"))
            remapping = QgsRemappingSinkDefinition(to.remapping)
            remapping.setSourceCrs(table.crs)
            remapping.setDestinationCrs(layer.crs())
            remapping.setDestinationFields(layer.fields())
            remapping.setDestinationWkbType(layer.wkbType())
            sink = QgsRemappingProxyFeatureSink(remapping, layer.dataProvider())
            variables = QgsExpressionContext(context.expressionContext())
            variables.setFields(fields_in(table))
            sink.setExpressionContext(variables)
            sink.setTransformContext(context.transformContext())
            fill(sink, table)
        except QgsProcessingException as error:
            raise unwritable(to.name, to.source, str(error)) from None
        finally:
            sip.delete(layer)  # which closes it
        draft.save(staged.parent)
