"""`powerline:savestudy`: the whole study in one workbook, which every algorithm takes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from qgis.core import QgsProcessingParameterFileDestination

from ..core.common.language import quoted, tr
from ..core.common.progress import nth
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.publishing.project import save_layer
from ..gis.results.publishing.staging import unwritable
from ..gis.results.publishing.study_out import save_raster, write_study_file
from ..gis.sources.constraints import Constraint
from ..gis.sources.rasters import Raster
from ..gis.sources.units import unit_for_copy
from ..gis.tables.xlsx import Sheet
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields, rules
from .settings.declared import held, in_groups, tables
from .settings.groups import Group
from .settings.precedence import Rank
from .settings.sheets import Rows, sheets_of
from .settings.study import AREAS, read_study, study_settings
from .settings.values import Values
from .settings.workbook_writing import Storing, row_definitions, setting_rows


class Inputs(NamedTuple):
    settings: Sheet
    constraints: list[Constraint]
    sheets: dict[str, Rows]
    storing: Storing


class SaveStudy(Algorithm[Inputs]):
    ID = "savestudy"

    def displayName(self) -> str:
        return tr("Save a study")

    def shortHelpString(self) -> str:
        return tr(
            "Writes the terrain, ends, constraints, prices and rules to one workbook, with a note "
            "beside each setting. Edit it in a spreadsheet, hand it on, or give it to any "
            "algorithm as its study workbook.\n"
            "Save it in the folder that holds your layers, and the folder can be moved. A layer "
            "that has no file, or has unsaved edits, is saved beside it."
        )

    def flags(self) -> Any:
        return super().flags() | self.Flag.FlagNoThreading  # it may have to save a project's layer

    def definitions(self) -> list[Any]:
        book = QgsProcessingParameterFileDestination(
            "OUTPUT", tr("Study workbook"), "XLSX (*.xlsx)"
        )
        workbook, *usual = study_settings(*in_groups(Group.ENDS))
        rest = [replace(one, on_top=False) for one in held() if one not in (workbook, *usual)]
        start = replace(workbook, label=tr("Workbook to start from"))
        return [start, *usual, *rest, fields.helped(book, tr("The file to write."))]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        study = read_study(values)  # so that a fault shows now, and not in every later run
        rules.read_span_rules(values)
        usual_crs = study.raster.crs if study.raster else study.grid.crs
        storing = Storing(values, outputs.target("OUTPUT"), usual_crs)
        cells = {
            one.name(): storing.cells(one)
            for one in row_definitions()
            if values.rank(one.name()) >= Rank.STUDY
        }
        claims = [claim for claim in study.claims if claim.row.where not in AREAS]
        given = {name: values.table(name) for name in tables() if values.rank(name) >= Rank.STUDY}
        rows = list(map(storing.constraint, claims))
        return Inputs(setting_rows(cells), rows, sheets_of(given), storing)

    def work(self, inputs: Inputs, job: Job) -> None:
        book, copies = job.outputs.target("OUTPUT"), inputs.storing.copies
        if book.suffix.lower() != ".xlsx":
            raise unwritable("OUTPUT", book, tr("the workbook is written as .xlsx"))
        staged = {copy: job.outputs.beside("OUTPUT", copy) for copy in copies}
        step = job.feedback.step(tr("Writing the results"), 99)
        for index, (copy, layer) in enumerate(copies.items()):
            if isinstance(layer, Raster):
                save_raster(
                    layer, staged[copy], nth(step, index, len(copies)), unit_for_copy(layer)
                )
            else:
                save_layer(layer, staged[copy], copy.stem)
            job.feedback.stop_if_cancelled()
        write_study_file(
            job.outputs.file("OUTPUT"), inputs.settings, inputs.constraints, inputs.sheets
        )
        if outside := inputs.storing.outside:
            job.feedback.warn(
                tr(
                    "These are outside the workbook's folder, and will not move with it: {names}.",
                    names=quoted(outside),
                )
            )
        job.summary = f"{tr('Study workbook')}: {book}"
