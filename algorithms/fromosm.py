"""`powerline:fromosm`: a study's layers and constraints from an OpenStreetMap extract."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingParameterFolderDestination,
)

from ..core.common.errors import RoutingError
from ..core.common.language import figure, tr
from ..gis.results.display import styles
from ..gis.results.publishing.osm_out import LAYERS, TABLE, write_layers, write_table
from ..gis.results.publishing.outputs import Outputs
from ..gis.sources.osm import CREDIT
from ..gis.sources.osm_tags import CENTRES, CLUSTERS, LINES, POINTS, USUAL_TAGS, Theme, read_themes
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.groups import Group
from .settings.kinds import File
from .settings.values import Values


class Inputs(NamedTuple):
    extract: Path
    themes: list[Theme]


class FromOsm(Algorithm[Inputs]):
    ID = "fromosm"

    def displayName(self) -> str:
        return tr("Start a study from OpenStreetMap")

    def shortHelpString(self) -> str:
        return tr(
            "Sorts an OpenStreetMap extract into homes, settlements, water, protected areas, "
            "roads, power lines and more, and writes a constraints table that draws routes along "
            "lines and roads and away from homes. Nothing is downloaded.\n"
            "The table's weights, prices and clearances are placeholders: replace them with yours."
        )

    def definitions(self) -> list[Any]:
        kinds = f"OpenStreetMap (*.pbf *.osm);;{tr('All files')} (*.*)"
        folder = QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder"))
        return [
            File(
                "INPUT",
                tr("OpenStreetMap extract"),
                tr("An .osm.pbf or .osm file that covers the whole study."),
                filter=kinds,
                required=True,
            ),
            File(
                "TAGS",
                tr("Table of tags"),
                tr("Your own table of which tags make which layer."),
                filter=fields.table_filter(),
                group=Group.GROUND,
            ),
            fields.helped(folder, tr("Where to write layers.gpkg and constraints.csv.")),
            QgsProcessingOutputFile("CONSTRAINTS_FILE", tr("Constraints file")),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        extract = values.file("INPUT")
        if extract is None or not extract.is_file():
            raise RoutingError(
                tr(
                    "{name}: “{given}” cannot be opened. Check its path.",
                    name="INPUT",
                    given=extract,
                )
            )
        for name in (TABLE, LAYERS):  # either may hold the user's own work
            if (outputs.target("OUTPUT") / name).exists():
                raise RoutingError(
                    tr("OUTPUT already holds {name}. Choose an empty folder.", name=name)
                )
        return Inputs(extract, read_themes(values.file("TAGS") or USUAL_TAGS, values.feedback.warn))

    def work(self, inputs: Inputs, job: Job) -> None:
        folder = job.outputs.target("OUTPUT")
        package, table = (job.outputs.beside("OUTPUT", folder / name) for name in (LAYERS, TABLE))
        progress = job.feedback.step(tr("Reading the extract"), 99)
        written = write_layers(inputs.extract, inputs.themes, package, job.feedback.warn, progress)
        found = [theme for theme in inputs.themes if written.counts[theme]]
        if not found:
            raise RoutingError(
                tr(
                    "INPUT: “{name}” has nothing for any layer. Choose an extract with its ways "
                    "and their nodes.",
                    name=inputs.extract.name,
                )
            )
        write_table(written.rows, table)
        for theme in inputs.themes:
            job.feedback.info(f"{theme.name}: {figure(written.counts[theme])}")
        for theme in found:
            source = f"{(folder / LAYERS).as_posix()}|layername={theme.layer}"
            job.outputs.load(source, theme.name, _style(theme))
        job.feedback.info(CREDIT)
        job.results["CONSTRAINTS_FILE"] = str(folder / TABLE)
        job.summary = tr("Constraints file") + f": {folder / TABLE}"


def _style(theme: Theme) -> styles.Style:
    if theme.shape in (POINTS, CENTRES):
        return styles.point("diamond", theme.colour, 4)
    if theme.shape == LINES:
        return styles.line(theme.colour, 0.35)
    return styles.area(theme.colour, 0.15 if theme.shape == CLUSTERS else 0.5)
