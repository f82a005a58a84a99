"""What a run from a dialog leaves in the project, and what the map then shows."""

from xml.etree import ElementTree

import numpy as np
import pytest
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRenderContext,
)
from qgis.PyQt.QtCore import QEventLoop, QSize, QThread, QThreadPool

from powerline_router.core.common.palette import ROUTE_COLOURS, SERIES_COLOURS
from powerline_router.core.costs.turns import TowerTable
from powerline_router.gis.results.display import styles
from support.maps import ENDS, Log, layer, raster, rows

TEMPORARY = "TEMPORARY_OUTPUT"


def run_as_a_dialog(name, study, **sinks):
    from processing.gui.Postprocessing import handleAlgorithmResults

    project, context, log, loop = QgsProject.instance(), QgsProcessingContext(), Log(), QEventLoop()
    context.setProject(project)
    loaded = {
        key: QgsProcessingOutputLayerDefinition(str(to), project) for key, to in sinks.items()
    }
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"powerline:{name}")
    task = QgsProcessingAlgRunnerTask(algorithm, study | loaded, context, log)
    task.executed.connect(loop.quit)
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    assert handleAlgorithmResults(algorithm, context, log)


def outline():
    return [
        (node.name(), [child.name() for child in node.children()])
        if node.children()
        else node.name()
        for node in QgsProject.instance().layerTreeRoot().children()
    ]


def named(name):
    return QgsProject.instance().mapLayersByName(name)[0]


def drawn(extent):
    settings, root = QgsMapSettings(), QgsProject.instance().layerTreeRoot()
    settings.setLayers(root.checkedLayers())
    settings.setOutputSize(QSize(1200, 800))
    settings.setOutputDpi(200)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage(), job.takeLabelingResults()


def colours_in(image):
    """Along a stretch of the straight route."""
    return {image.pixelColor(x, y).name() for x in range(120, 160) for y in range(400, 420)}


@pytest.fixture
def study(flat):
    QgsProject.instance().addMapLayer(QgsRasterLayer(flat, "Terrain"))
    layer("Point", "Point(450 2050)", name="Substations")
    return {"DEM": flat} | ENDS


def test_each_run_has_a_group_and_its_rasters_lie_beneath_every_line(study, tmp_path):
    run_as_a_dialog("route", study, **dict.fromkeys(["TOWERS", "ALIGNMENT", "COST_MAP"], TEMPORARY))
    saved = {"SPP_ROUTE": tmp_path / "north_1.5km", "COST_MAP": tmp_path / "costs.tif"}
    run_as_a_dialog("route", study, **saved, TOWERS=f"{tmp_path}/a.gpkg|layername=pylons")
    assert outline() == [
        ("Route a power line 2", ["pylons", "north_1.5km"]),
        ("Route a power line 1", ["Towers", "Alignment"]),
        "Substations",
        ("Route a power line 2: rasters", ["costs"]),
        ("Route a power line 1: rasters", ["Cost map"]),
        "Terrain",
    ]


def test_the_map_shows_the_line_the_numbers_and_the_ground_beneath(study):
    run_as_a_dialog("route", study, **dict.fromkeys(["TOWERS", "SPP_ROUTE", "COST_MAP"], TEMPORARY))
    extent = named("Terrain").extent()
    image, labels = drawn(extent)
    assert ROUTE_COLOURS["SPP"] in colours_in(image)
    numbers = sorted(int(label.labelText) for label in labels.labelsWithinRect(extent))
    assert numbers == [row["number"] for row in rows(named("Towers"))]
    QgsProject.instance().removeMapLayer(named("Terrain"))
    assert drawn(extent)[0].pixelColor(600, 100) != image.pixelColor(600, 100)


def test_routes_that_run_together_all_show(study):
    sinks = dict.fromkeys(["ALIGNMENT", "AQSPP_ROUTE", "SPP_ROUTE", "SPANS"], TEMPORARY)
    run_as_a_dialog("route", study, **sinks)
    extent = named("Terrain").extent()
    assert colours_in(drawn(extent)[0]) >= set(ROUTE_COLOURS.values())
    same = [("LineString(450 2050, 5450 2050)", rank) for rank in (3, 2, 1)]
    routes = layer("LineString", *same, fields="&field=rank:integer")
    styles.series("rank", [1, 2, 3])(routes)
    QgsProject.instance().layerTreeRoot().insertLayer(0, routes)
    assert colours_in(drawn(extent)[0]) >= set(SERIES_COLOURS[:3])


def test_a_coordinate_system_outlives_the_thread_that_chose_it(tmp_path):
    pool = getattr(QgsApplication.taskManager(), "threadPool", QThreadPool.globalInstance)()
    pool.setExpiryTimeout(1)  # for Qt's 30 s
    corner = (171, 0.001, 0, -44, 0, -0.001)  # in a zone that no other test uses
    dem = raster(tmp_path / "dem.tif", np.zeros((20, 20), np.float32), "EPSG:4326", corner)
    ends = {"START": "171.005,-44.005 [EPSG:4326]", "END": "171.015,-44.015 [EPSG:4326]"}
    run_as_a_dialog("route", {"DEM": dem} | ends, SPP_ROUTE=TEMPORARY)
    QThread.msleep(200)
    own, national = named("SPP route").crs(), QgsCoordinateReferenceSystem("EPSG:2193")
    assert own.authid() == "EPSG:32759"
    assert QgsCoordinateTransform(own, national, QgsProject.instance()).isValid()


@pytest.mark.parametrize("field", ["strain_reason", "strain_rea"])
def test_towers_are_told_apart(field):
    kinds = [
        ("", "A"),
        ("end", "B"),
        ("angle", "B"),
        ("angle", "C's"),
        ("uplift", "B"),
        ("run", "B"),
    ]
    items = [("Point(0 0)", *kind) for kind in kinds]
    towers = layer("Point", *items, fields=f"&field={field}:string&field=type:string")
    styles.towers(TowerTable([("A", 2, 1), ("B", 45, 2), ("C's", 90, 3)]))(towers)
    renderer, context, colours = towers.renderer(), QgsRenderContext(), []
    renderer.startRender(context, towers.fields())
    for tower in towers.getFeatures():
        context.expressionContext().setFeature(tower)
        colours += [symbol.color().name() for symbol in renderer.symbolsForFeature(tower, context)]
    renderer.stopRender(context)
    assert len(colours) == len(set(colours)) == len(kinds)


@pytest.mark.parametrize("suffix", ["dxf", "gpx", "kml", "shp", "csv"])
def test_every_format_arrives_with_its_features_in_sight(study, tmp_path, suffix):
    run_as_a_dialog("route", study, TOWERS=tmp_path / f"pylons.{suffix}")
    towers = named("pylons")
    assert len(rows(towers)) == 10
    assert suffix == "csv" or (
        towers.crs().isValid() and towers.renderer().symbols(QgsRenderContext())
    )


@pytest.fixture
def hanging(study):
    drawing = layer("LineString", "LineString(450 2050, 2450 2777)")
    inputs = {"DEM": study["DEM"], "INPUT": drawing}
    run_as_a_dialog("towers", inputs, TOWERS=TEMPORARY, SPANS=TEMPORARY)
    return drawing, named("Towers"), named("Spans")


def test_the_3d_view_takes_z_as_it_is(hanging, tmp_path):
    pytest.importorskip("qgis._3d")
    for shown in hanging[1:]:
        shown.saveNamedStyle(str(tmp_path / "style.qml"))
        solid = ElementTree.parse(tmp_path / "style.qml").find("renderer-3d")
        assert {data.get("alt-clamping") for data in solid.iter("data")} == {"absolute"}
        lengths = {float(one.get("value")) for one in solid.iterfind(".//Option[@name='length']")}
        assert lengths >= {row["height_m"] for row in rows(shown) if "height_m" in row}


@pytest.mark.skipif(Qgis.versionInt() < 32600, reason="no elevation profile before QGIS 3.26")
def test_the_profile_shows_whole_spans_and_each_tower_from_the_ground_to_its_top(hanging):
    from qgis.core import QgsProfileRequest

    drawing, towers, spans = hanging

    def in_profile(shown):
        request = QgsProfileRequest(rows(drawing)[0]["shape"].constGet().clone())
        request.setCrs(drawing.crs())
        request.setTolerance(0 if Qgis.versionInt() >= 34400 else 5)
        generator = shown.createProfileGenerator(request)
        assert generator.generateProfile()
        return generator.takeResults().asGeometries()

    masts = sorted(sorted(p.z() for p in shape.vertices()) for shape in in_profile(towers))
    expected = sorted([100, 100 + tower["height_m"]] for tower in rows(towers))
    assert np.array(masts) == pytest.approx(np.array(expected))
    wires = sum(shape.length() for shape in in_profile(spans))
    assert wires == pytest.approx(np.hypot(2000, 727), rel=1e-3)
