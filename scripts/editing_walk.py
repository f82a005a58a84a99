"""A landowner's change to the sample's line, as the page "Moving a tower" tells it.

With EVERY_STEP set, it takes a picture of each step, and not only the manual's.
"""

import os

import hand
import numpy as np
from hand import editor, on_screen, place_of
from qgis.core import QgsProject, QgsRectangle
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface
from walking import STUDY, Steps, layer, picture, run, settled, walk

from powerline_router.desktop.menu import Menu


def step(name: str) -> Steps:
    print(f"== {name}: {len(hand.presses)} clicks. {editor() and editor().panel.news.toolTip()}")
    if os.environ.get("EVERY_STEP"):
        yield from picture(f"{name}.png", iface.mainWindow())


def editing() -> Steps:
    main = iface.mainWindow()
    yield from run("sample", OUTPUT=str(STUDY))
    yield from run("route")
    towers = layer("Towers")
    iface.messageBar().clearWidgets()
    iface.mapCanvas().zoomToFullExtent()
    yield from step("0 routed")
    yield from hand.press(main.findChild(Menu).edit_button)
    yield from hand.idle()
    yield from step("1 opened")
    yield from hand.pick(editor().panel.form.tower, "14")
    yield from settled()
    yield from step("2 found")
    here, ahead = place_of(towers, "14"), place_of(towers, "15")
    yield from hand.hold(on_screen(here), on_screen(here + 0.4 * (ahead - here)))
    yield from step("3 dragging")
    yield from hand.let_go()
    yield from step("4 dropped")
    yield from hand.press(iface.actionSaveActiveLayerEdits())
    yield from hand.idle()
    yield from step("5 saved")

    for dock in main.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() in ("Layers", editor().panel.objectName()))
    for name in ("SPP route", "AQSPP route", "Alignment"):
        QgsProject.instance().layerTreeRoot().findLayer(layer(name)).setItemVisibilityChecked(False)
    yield from settled()
    corner = str(next(towers.getFeatures("strain_reason = 'angle'"))["number"])
    centre = place_of(towers, corner) + np.array([700, 230])
    reach = np.array([2600, 700])
    iface.mapCanvas().setExtent(QgsRectangle(*centre - reach, *centre + reach))
    yield from hand.press(editor().bar.fields[0].action())
    field = place_of(towers, "12") + np.array([(-130, -110), (90, -150), (140, 120), (-90, 150)])
    for place in field:
        yield from hand.click(on_screen(place))
    yield from step("6 drawing")
    yield from hand.click(on_screen(field[-1]), 3)
    yield from hand.idle()
    yield from step("7 drawn")
    yield from hand.press(editor().bar.tools[0].action())
    here = place_of(towers, corner)
    yield from hand.hold(on_screen(here), on_screen(here + np.array([40, -150])))
    yield from picture("moving.png", main)
    yield from hand.let_go()
    yield from step("8 line moved")
    towers.commitChanges()


walk(editing())
