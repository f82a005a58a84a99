"""The tutorial's steps, for QGIS's `--code`."""

from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QWidget
from qgis.utils import iface
from walking import (
    STUDY,
    Steps,
    choose,
    close,
    layer,
    picture,
    press_run,
    run,
    settled,
    walk,
    window,
)

from powerline_router.desktop.constraints_field import ConstraintsField
from powerline_router.gis.sample import sample_ends
from powerline_router.gis.sources.constraints import as_parameter, read_constraints


def map_picture(name: str, widget: QWidget) -> Steps:
    for dock in iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.messageBar().clearWidgets()
    yield from settled()
    iface.mapCanvas().zoomToFullExtent()
    yield from picture(name, widget)


def show_only(*titles: str) -> None:
    for group in QgsProject.instance().layerTreeRoot().findGroups():
        if not group.name().startswith("Create"):
            group.setItemVisibilityChecked(group.name().startswith(titles))
            group.setExpanded(group.name().startswith(titles))


def edit_constraints() -> Steps:
    QTimer.singleShot(0, window().findChild(ConstraintsField).button.click)
    yield lambda: hasattr(QApplication.activeModalWidget(), "table")
    editor = QApplication.activeModalWidget()
    editor.load(STUDY / "constraints.csv")
    editor.resize(editor.width(), 290)
    yield from picture("editor.png", editor)
    editor.accept()
    yield lambda: not QApplication.activeModalWidget()


def move_a_tower(towers: QgsVectorLayer, number: int, metres_north: float) -> None:
    iface.setActiveLayer(towers)
    tower = next(towers.getFeatures(f"number = {number}"))
    towers.startEditing()
    towers.translateFeature(tower.id(), 0, metres_north)
    towers.commitChanges()


def bury_past_birch() -> Steps:
    rows = [
        row.moved_to(None).cells() for row in read_constraints(STUDY / "constraints.csv", print)
    ]
    near = {"name": "Near towns", "buffer_m": 400, "cost_per_km": "forbidden"}
    rows.append(rows[0] | near | {"cable_cost_per_km": 0})
    waypoint, point = QgsVectorLayer("Point?crs=EPSG:32631", "By Birch", "memory"), QgsFeature()
    point.setGeometry(QgsGeometry.fromWkt("Point(507025 109675)"))
    waypoint.dataProvider().addFeature(point)
    QgsProject.instance().addMapLayer(waypoint)
    start, end = sample_ends()
    skipped = dict.fromkeys(["SPP_ROUTE", "AQSPP_ROUTE", "COST_MAP", "SPANS"])
    show_only()
    yield from run(
        "route",
        **skipped,
        START=start,
        END=end,
        WAYPOINTS=waypoint.id(),
        CONSTRAINTS=as_parameter(rows),
        CABLE_COST=5_500_000,
        TRANSITION_COST=2_000_000,
        MIN_CABLE=2000,
    )
    iface.messageBar().clearWidgets()
    iface.mapCanvas().setExtent(QgsRectangle(504_500, 108_200, 509_500, 111_400))
    iface.mapCanvas().refresh()
    yield from picture("cable.png", iface.mapCanvas())


def tutorial() -> Steps:
    main = iface.mainWindow()
    yield from run("sample", OUTPUT=str(STUDY))
    yield from choose("route")
    window().forget_button.click()
    chosen = {"DEM": layer("Terrain (generated)").id(), "WAYPOINTS": layer("Substations").id()}
    window().mainWidget().setParameters(chosen)
    yield from edit_constraints()
    yield from picture("dialog.png", window())
    yield from press_run()
    window().resize(940, 400)
    yield from picture("result.png", window())
    yield from close()
    yield from map_picture("route.png", main)
    towers = layer("Towers")  # the alternatives bring a layer of the same name
    yield from run("corridor", TOLERANCE=3)
    yield from run("alternatives", COUNT=3, SEPARATION=1000)
    show_only("Find a corridor", "Find alternative")
    yield from map_picture("alternatives.png", iface.mapCanvas())
    move_a_tower(towers, 12, 60)
    yield from run("check")
    yield from run("export", KMZ=str(STUDY / "line.kmz"))
    yield from run("impacts", LAYERS=[layer("Towns").id()], DISTANCE=500)
    yield from choose("tradeoff", ROW="Park")
    yield from press_run()
    window().resize(940, 400)
    yield from picture("tradeoff.png", window())
    yield from close()
    yield from run("sensitivity", SPREAD=30)
    show_only("Test the route")
    yield from map_picture("sensitivity.png", iface.mapCanvas())
    yield from bury_past_birch()
    yield from run("savestudy", OUTPUT=str(STUDY / "my_line.xlsx"))


walk(tutorial())
