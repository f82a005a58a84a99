"""Routes the sample through `qgis_process`, and leaves its layers, a project and a PNG map."""

import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsMapRendererParallelJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QPainter
from qgis_command import QgisProcess, as_arguments

from powerline_router.core.costs.turns import PAPER_TOWER_TYPES, TowerTable
from powerline_router.gis import sample
from powerline_router.gis.results.display import styles
from powerline_router.gis.results.publishing.project import Layer, write_project

BUILD = Path(__file__).resolve().parent.parent / "build"
ROUTES = {"SPP_ROUTE": "SPP", "AQSPP_ROUTE": "AQSPP", "ALIGNMENT": "Alignment"}


def route(folder: Path) -> None:
    qgis = QgisProcess(BUILD / "plugins", BUILD / "profile")
    for name in sample.FILES:
        (folder / name).unlink(missing_ok=True)
    ends = qgis.run("powerline:sample", OUTPUT=folder)
    parameters = {"DEM": sample.DEM, "CONSTRAINTS_FILE": sample.TABLE}
    parameters |= {name: ends[name] for name in ("START", "END")}
    parameters |= {name: f"{name.lower()}.gpkg" for name in (*ROUTES, "TOWERS")}
    parameters |= {"COST_MAP": "cost_map.tif", "REPORT": "report.html"}
    done = qgis.call("run", "powerline:route", *as_arguments(parameters), cwd=folder)
    print(done.stdout)
    if done.returncode:
        sys.exit(done.stderr)


def make_project(folder: Path) -> QgsProject:
    from osgeo import gdal_array

    rates = gdal_array.LoadFile(str(folder / "cost_map.tif"))
    rates[rates < 0] = float("inf")

    def over_the_hillshade(layer: QgsRasterLayer) -> None:
        styles.cost_map(rates)(layer)
        layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)

    terrain, *features = sample.sample_layers()
    layers = [terrain, Layer("cost_map.tif", "Cost map", over_the_hillshade), *features]
    layers += [
        Layer(f"{n.lower()}.gpkg", method, styles.route(method)) for n, method in ROUTES.items()
    ]
    layers.append(Layer("towers.gpkg", "Towers", styles.towers(TowerTable(PAPER_TOWER_TYPES))))
    return write_project(folder / "routes.qgz", "Routes on the generated sample", layers)


def draw(project: QgsProject, path: Path) -> None:
    settings = QgsMapSettings()
    settings.setLayers(project.layerTreeRoot().layerOrder())
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(1200, 750))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    job = QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(path))


def main(folder: Path) -> None:
    route(folder)
    application = QgsApplication([], False, str(BUILD / "profile"))
    application.initQgis()
    project = make_project(folder)
    draw(project, folder / "map.png")
    del project
    application.exitQgis()
    print(f"Open routes.qgz, map.png or report.html in {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
