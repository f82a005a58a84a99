"""Saves whole layers, and QGIS projects of them."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from qgis.core import (
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ....core.common.language import tr
from ..display.relief import show_heights
from ..display.styles import Style
from .drafts import drafted
from .staging import unwritable, writing


class Layer(NamedTuple):
    source: str  # relative to the project's folder
    title: str
    style: Style


def write_project(path: Path, title: str, layers: Sequence[Layer]) -> QgsProject:
    """`layers` go from the bottom up, and the first frames the map."""
    project = QgsProject()
    project.setTitle(title)
    for source, name, style in layers:
        kind = QgsRasterLayer if source.endswith(".tif") else QgsVectorLayer
        layer = kind(f"{path.parent}/{source}", name)
        style(layer)
        show_heights(layer)
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer)
    bottom = project.layerTreeRoot().findLayers()[-1].layer()
    project.setCrs(bottom.crs())
    project.viewSettings().setDefaultViewExtent(
        QgsReferencedRectangle(bottom.extent(), bottom.crs())
    )
    if not project.write(str(path)):
        raise unwritable(path.name, path.parent, project.error())
    if not _is_whole(path):
        raise unwritable(path.name, path.parent, tr("it does not read back as it was written"))
    return project


def _is_whole(project: Path) -> bool:
    try:
        with ZipFile(project) as archive:
            members = [archive.read(name) for name in archive.namelist()]
    except (BadZipFile, zlib.error):
        return False
    return any(member.rstrip().endswith(b"</qgis>") for member in members)


def save_layer(layer: QgsVectorLayer, path: Path, name: str) -> None:
    """Into a GeoPackage, beside any layers that it has."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", name
    options.layerOptions = ["FID=ogc_fid"]  # the layer's own "fid" field may hold repeats
    if adding := path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    with writing(name, path.name), drafted(path, "GPKG", adding) as draft:
        failure, reason, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            layer, draft, layer.transformContext(), options
        )
        if failure != QgsVectorFileWriter.WriterError.NoError:
            raise unwritable(name, path.name, reason)
