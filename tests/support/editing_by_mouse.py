"""Steps for the real QGIS: `tests/desktop/test_editing_by_mouse.py` runs them under Xvfb."""

import hand
import numpy as np
import processing
from hand import editor, on_screen, place_of
from qgis import utils
from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QPoint, QTimer
from qgis.PyQt.QtWidgets import QAction
from qgis.utils import iface
from walking import STUDY, choose, close, layer, press_run, run, walk, window

from powerline_router.desktop.menu import Menu

main, project, canvas = iface.mainWindow(), QgsProject.instance(), iface.mapCanvas()


def held():
    """Each tower's place and attributes, by its name."""
    return {
        str(one["label"] or one["number"]): (one.geometry().asWkt(3), *one.attributes()[1:])
        for one in layer("Towers").getFeatures()
    }


def place(name):
    return place_of(layer("Towers"), name)


def lock_of(name):
    return editor().focus.line.towers.locked[editor().focus.line.given.labels.index(name)]


def shown():
    verdict = editor().panel.verdict
    listed = [verdict.findings.item(at).text() for at in range(verdict.findings.count())]
    return verdict.estimate.text(), sorted(text for text in listed if "✔" not in text)


def look_at(name):
    canvas.setExtent(QgsRectangle(*place(name) - 700, *place(name) + 700))


def open_editor():
    yield from hand.press(main.findChild(Menu).edit_button)
    yield lambda: editor() and editor().focus.session.is_ready
    yield from hand.pick(editor().panel.form.tower, "14")
    assert np.hypot(*(place("14") - (canvas.center().x(), canvas.center().y()))) < 500
    assert canvas.mapUnitsPerPixel() < 8


def hold(name, towards, share):
    target = place(name) + share * (place(towards) - place(name))
    yield from hand.hold(on_screen(place(name)), on_screen(target) + QPoint(0, 15))


def undo(action="mActionUndo"):
    yield from hand.press(main.findChild(QAction, action))
    yield from hand.idle()


def dragging():
    before, start, ahead = held(), place("14"), place("15")
    yield from hold("14", "15", 0.6)
    assert any("Longest span" in text for text in shown()[1])
    yield from hand.send("key", "Escape", "mouseup", 1)
    assert (held(), shown()[1]) == (before, [])

    yield from hold("14", "15", 0.6)
    yield from hand.let_go()
    (east, north), (along_east, along_north) = place("14") - start, ahead - start
    assert abs(np.hypot(east, north) / np.hypot(along_east, along_north) - 0.6) < 0.1
    assert abs(np.arctan2(north, east) - np.arctan2(along_north, along_east)) < 1e-6
    assert (lock_of("14"), shown()[1], layer("Towers").undoStack().count()) == (1, [], 1)
    after = held()
    yield from undo()
    assert (held(), lock_of("14")) == (before, 0)
    yield from undo("mActionRedo")
    assert (held(), lock_of("14")) == (after, 1)


def locking_and_adding():
    yield from hand.click(on_screen(place("13")))
    yield from hand.pick(editor().panel.form.locks, "All locked")
    assert lock_of("13") == 2
    look_at("16")
    yield from hand.press(editor().bar.tools[1].action())
    yield from hand.click(on_screen(middle := (place("16") + place("17")) / 2))
    yield from hand.idle()
    assert np.hypot(*(place("16a") - middle)) < 10
    yield from hand.click(hand.middle_of(editor().panel.form.remove))
    yield from hand.idle()
    assert "16a" not in held()


def drawing():
    def on_field():
        (field,) = layer("Fields with no towers").getFeatures()
        places = (QgsGeometry.fromPointXY(QgsPointXY(*place(name))) for name in held())
        return sum(map(field.geometry().contains, places))

    look_at("11")
    before = held()
    yield from hand.press(editor().bar.fields[0].action())
    for corner in place("11") + np.array([(-90, -80), (70, -90), (80, 90), (-70, 80)]):
        yield from hand.click(on_screen(corner))
    yield from hand.send("click", 3)
    yield from hand.idle()
    assert (on_field(), shown()[1]) == (0, [])
    yield from undo()
    assert (held(), layer("Fields with no towers").featureCount(), shown()[1]) == (before, 0, [])
    yield from undo("mActionRedo")
    assert on_field() == 0

    yield from hand.press(editor().bar.fields[1].action())
    middle = (place("11") + place("12")) / 2
    yield from hand.hold(on_screen(middle - 80), on_screen(middle + 80))
    yield from hand.let_go()
    assert {"forbidden ground" in text for text in shown()[1]} == {True}


def saving_and_reopening():
    yield from hand.press(iface.actionSaveActiveLayerEdits())
    yield from hand.idle()
    before = held(), shown()
    assert project.write(str(STUDY / "edited.qgz"))
    project.clear()
    assert project.read(str(STUDY / "edited.qgz"))
    yield from open_editor()
    assert (held(), shown(), lock_of("14")) == (*before, 1)
    yield from choose("check", REPORT="", SPANS="")
    yield from press_run()
    results = window().results()
    assert f"{results['BUILT_COST']:,.0f}" in shown()[0]
    assert results["VIOLATIONS"] == len(shown()[1])
    yield from close()
    for action in editor().bar.more.actions()[:3]:
        QTimer.singleShot(0, action.trigger)
        yield window
        given = window().createProcessingParameters()
        assert given["INPUT"] in (layer("Towers").id(), layer("Towers").source())
        assert given["STUDY"].endswith("study.xlsx")
        yield from close()


def closing_in_mid_drag():
    saved = held()
    look_at("14")
    yield from hand.press(editor().bar.tools[0].action())
    yield from hold("14", "15", 0.3)
    assert editor().focus.is_dragging
    project.clear()
    yield from hand.send("mousemove_relative", 9, 9)
    yield from hand.let_go()
    assert not editor().focus
    assert project.read(str(STUDY / "edited.qgz"))
    assert held() == saved

    yield from open_editor()
    yield from hold("14", "15", 0.3)
    assert utils.unloadPlugin("powerline_router")
    yield from hand.send("mousemove_relative", 9, 9, "mouseup", 1)
    assert held() == saved


def steps():
    processing.run("powerline:sample", {"OUTPUT": str(STUDY)})
    study = {"STUDY": str(STUDY / "study.xlsx"), "TOWERS": str(STUDY / "Towers.gpkg")}
    yield from run("route", **study, REFINE=False, REPORT="", COST_MAP="")
    yield from open_editor()
    assert editor().panel.studies.currentText() == "study.xlsx (from this layer's run)"
    for part in (dragging, locking_and_adding, drawing, saving_and_reopening, closing_in_mid_drag):
        yield from part()
        print("done:", part.__name__, flush=True)


walk(steps())
