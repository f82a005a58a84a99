"""`powerline:addconstraint`: lets a model feed one step's output in as a constraint."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from qgis.core import (
    QgsMapLayer,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMapLayer,
    QgsVectorLayer,
)

from ..core.common.language import tr
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.publishing.project import save_layer
from ..gis.results.publishing.staging import unwritable
from ..gis.results.publishing.study_out import save_raster, write_constraints
from ..gis.sources.constraint_columns import Column, amount_columns
from ..gis.sources.constraints import (
    Constraint,
    constraints_from,
    read_constraints,
)
from ..gis.sources.layer_lookup import differs_from_file, name_of, saved_source
from ..gis.sources.rasters import Raster
from ..gis.study.claims import Claim
from ..gis.tables.cells import Value
from ..gis.tables.records import Record
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.declared import named
from .settings.kinds import Choice, Number, Setting, Text
from .settings.values import Values


class Inputs(NamedTuple):
    rows: list[Constraint]
    unsaved: QgsVectorLayer | Raster | None  # the last row's layer, if it needs a file


_ZERO_BY_DEFAULT = ("buffer_m", "crossing_cost")  # as they were released


def _setting_for(column: Column) -> Setting:
    name, title, tip = column.name.upper(), column.title, column.tip
    if column.kind == "number":
        default = 0.0 if column.name in _ZERO_BY_DEFAULT else None
        return Number(name, title, tip, default, low=column.low, high=min(column.high, 1e15))
    if column.kind == "price":
        tip = f"{tip} {tr('Or write forbidden.')}"
    return Text(name, title, tip)


class AddConstraint(Algorithm[Inputs]):
    ID = "addconstraint"

    def displayName(self) -> str:
        return tr("Add a constraint")

    def shortHelpString(self) -> str:
        return tr(
            "Writes a constraints table with one more row. In a model, chain it to turn the "
            "output of any step into a constraint, and give the result as the constraints file.\n"
            "A layer that has no file, or that the project shows differently from its file, is "
            "saved beside the table."
        )

    def definitions(self) -> list[Any]:
        table = QgsProcessingParameterFileDestination("OUTPUT", tr("Constraints"), "CSV (*.csv)")
        return [
            fields.helped(
                QgsProcessingParameterMapLayer("LAYER", tr("Layer")),
                tr("A vector or raster layer."),
            ),
            Text("NAME", tr("Name"), tr("Shown in reports. By default, the layer's.")),
            Text(
                "FILTER",
                tr("Filter"),
                tr("For a vector, a QGIS expression. For a raster, values: 41 42 90..95"),
            ),
            *map(_setting_for, amount_columns()),
            Choice(
                "TOWERS",
                tr("Towers may stand here"),
                tr("If not, the line may still span this ground."),
                "yes",
                options=("yes", "no"),
                by_name=True,
            ),
            *named("CONSTRAINTS_FILE"),
            fields.helped(table, tr("The table with the row added.")),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        (layer,), earlier = values.layers("LAYER", QgsMapLayer), values.file("CONSTRAINTS_FILE")
        rows = read_constraints(earlier, values.feedback.warn) if earlier else []
        cells: dict[str, Value] = {"name": values.text("NAME") or name_of(layer)}
        cells |= {name.lower(): values.text(name) for name in ("FILTER", "TOWERS")}
        for column in amount_columns():
            if (given := values.raw(name := column.name.upper())) is not None:
                cells[column.name] = values.number(name) if column.kind == "number" else given
        (row,) = constraints_from([Record(self.displayName(), cells)], None)
        claim = Claim(row, layer)  # so that a bad filter fails here, not steps later
        values.sources += claim.sources
        source = saved_source(layer)
        if differs_from_file(layer) or (isinstance(layer, QgsVectorLayer) and not source):
            return Inputs([*rows, row], claim.source if isinstance(claim.source, Raster) else layer)
        return Inputs([*rows, replace(row, layer=source or layer.source())], None)

    def flags(self) -> Any:
        return super().flags() | self.Flag.FlagNoThreading  # it may have to save a project's layer

    def work(self, inputs: Inputs, job: Job) -> None:
        (rows, unsaved), table = inputs, job.outputs.target("OUTPUT")
        if table.suffix.lower() != ".csv":
            raise unwritable("OUTPUT", table, tr("the table is written as .csv"))
        rows = [row.moved_to(table.parent) for row in rows]
        if unsaved is not None:
            suffix = ".tif" if isinstance(unsaved, Raster) else ".gpkg"
            copy = table.with_name(f"{table.stem}_row{len(rows)}{suffix}")
            if isinstance(unsaved, Raster):
                progress = job.feedback.step(tr("Writing the results"), 99)
                save_raster(unsaved, job.outputs.beside("OUTPUT", copy), progress)
            else:
                save_layer(unsaved, job.outputs.beside("OUTPUT", copy), "constraint")
            rows[-1] = replace(rows[-1], layer=copy.name)
        write_constraints(job.outputs.file("OUTPUT"), rows)
