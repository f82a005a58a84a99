"""Forms show the figures in force, which still count as not given."""

import os
from pathlib import Path

import openpyxl
import pytest
from qgis.gui import QgsCollapsibleGroupBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QGroupBox, QLabel, QLineEdit

from powerline_router.desktop.memory import project_memory
from powerline_router.desktop.table_field import TableField
from support.dialogs import in_next_window, opened_dialog, press_run, shown
from support.maps import ENDS, UTM, run


def widget(dialog, name):
    return dialog.mainWidget().wrappers[name].wrappedWidget()


def hint(dialog, name):
    field = widget(dialog, name)
    return (field if isinstance(field, QLineEdit) else field.findChild(QLineEdit)).placeholderText()


def choose(dialog, **values):
    dialog.mainWidget().setParameters(values)


def edit(dialog, name, action):
    in_next_window(action)
    widget(dialog, name).findChild(TableField).button.click()


def test_an_untouched_figure_follows_the_preset_and_a_typed_one_stays():
    dialog = opened_dialog("route")
    assert widget(dialog, "BASE_COST").text() == "1,230,000 (preset paper-500)"
    assert widget(dialog, "MIN_SECTION").text() == "300 (default)"
    assert widget(dialog, "CATENARY").text() == "Not used"
    widget(dialog, "MAX_SPAN").selectAll()
    QTest.keyClicks(widget(dialog, "MAX_SPAN"), "450\t")
    choose(dialog, PRESET="miso-69")
    assert widget(dialog, "BASE_COST").text() == "445,502 (preset miso-69)"
    assert hint(dialog, "CONDUCTOR") == "Hawk (preset miso-69)"
    assert hint(dialog, "CURRENCY") == "USD (preset miso-69)"
    given = dialog.createProcessingParameters()
    assert given["MAX_SPAN"] == 450
    assert not any(given[name] for name in ("BASE_COST", "CONDUCTOR", "TOWER_TYPES", "MIN_SECTION"))
    choose(dialog, PRESET=None)
    assert widget(dialog, "CATENARY").text() == "1,800 (default)"


def focused(dialog, name):
    dialog.show()
    box = widget(dialog, name)
    for group in dialog.findChildren(QGroupBox):
        if group.inherits("QgsCollapsibleGroupBox"):
            sip.cast(group, QgsCollapsibleGroupBox).setCollapsed(False)
    QApplication.setActiveWindow(dialog)
    box.setFocus()
    assert box.hasFocus()
    return box


def test_passing_through_a_figure_gives_nothing_and_typing_or_stepping_does():
    dialog = opened_dialog("route")
    QTest.keyClick(focused(dialog, "MAX_SPAN"), Qt.Key.Key_Tab)
    assert shown(dialog, "MAX_SPAN") is None
    assert widget(dialog, "MAX_SPAN").text() == "600 (preset paper-500)"
    QTest.keyClick(focused(dialog, "MAX_SPAN"), Qt.Key.Key_Up)
    assert shown(dialog, "MAX_SPAN") == 601
    QTest.keyClicks(focused(dialog, "CLEARANCE"), "12.25\t")
    assert shown(dialog, "CLEARANCE") == 12.25
    focused(dialog, "CLEARANCE").clear()
    focused(dialog, "MAX_SPAN")
    assert shown(dialog, "CLEARANCE") is None
    assert widget(dialog, "CLEARANCE").text() == "11 (preset paper-500)"


def test_every_kind_of_field_shows_what_the_workbook_gives(flat, tmp_path):
    study = {"EXTENT": f"500000,506000,5000000,5003000 [{UTM}]", "CRS": UTM, "HEIGHT_UNIT": 2}
    study |= {"DEM_TILES": [flat], "DEM_BAND": 1}
    dialog = opened_dialog(
        "costmap", STUDY=run("savestudy", OUTPUT=tmp_path / "a.xlsx", **study)["OUTPUT"]
    )
    for name in study:
        assert dialog.mainWidget().wrappers[name].wrappedLabel().text().endswith("workbook)"), name


def test_a_table_starts_from_the_presets_rows_and_is_given_only_once_changed():
    dialog, seen = opened_dialog("route", PRESET="miso-69"), []
    assert hint(dialog, "TOWER_TYPES") == "Tangent, Long-span, Strain, Dead-end (preset miso-69)"
    edit(dialog, "TOWER_TYPES", lambda editor: editor.accept())
    assert shown(dialog, "TOWER_TYPES") is None

    def change(editor):
        editor.cells.item(1, 2).setText("lots")
        editor.accept()
        seen.append(editor.fault.text())
        editor.cells.item(1, 2).setText("120,000")
        editor.accept()

    edit(dialog, "TOWER_TYPES", change)
    assert "row 2: “lots” is not a number" in seen[0]
    choose(dialog, PRESET="miso-115")
    own = ["Tangent", 2, 58_745, "Long-span", 2, 120_000]
    own += ["Strain", 45, 117_354, "Dead-end", 90, 165_089]
    assert shown(dialog, "TOWER_TYPES") == own
    edit(dialog, "TOWER_TYPES", lambda editor: editor.give_up())
    assert shown(dialog, "TOWER_TYPES") is None
    assert hint(dialog, "TOWER_TYPES").endswith("(preset miso-115)")


def test_a_presets_limits_show_only_with_its_own_types():
    dialog = opened_dialog("costmap", PRESET="miso-69")
    assert hint(dialog, "TOWER_LIMITS").endswith("(preset miso-69)")
    choose(dialog, TOWER_TYPES=["Light", 5, 10, "Heavy", 90, 20])
    assert hint(dialog, "TOWER_LIMITS") == "None entered here"


def test_a_cell_that_is_still_being_typed_counts():
    def type_in(editor):
        editor.cells.setCurrentCell(0, 1)
        editor.cells.editItem(editor.cells.currentItem())
        QTest.keyClicks(editor.cells.indexWidget(editor.cells.currentIndex()), "7")
        editor.accept()

    dialog = opened_dialog("towers")
    edit(dialog, "TOWER_HEIGHTS", type_in)
    assert shown(dialog, "TOWER_HEIGHTS")[:4] == [20, 7, 25, 12_000]


@pytest.fixture
def book(flat, tmp_path):
    steep = [{"name": "Steep", "layer": "slope", "filter": "35..", "cost_per_km": 1}]
    study = {"DEM": flat, "BASE_COST": 3000, "PRESET": "miso-69", "CONSTRAINTS": steep} | ENDS
    return run("savestudy", OUTPUT=tmp_path / "a.xlsx", **study)["OUTPUT"]


def set_in(book, name, value):
    before, edited = Path(book).stat().st_mtime_ns, openpyxl.load_workbook(book)
    next(row for row in edited["settings"] if row[0].value == name)[1].value = value
    edited.save(book)
    os.utime(book, ns=(before, before + 10**9))


def test_a_workbooks_figures_show_and_so_does_its_fault(book):
    dialog = opened_dialog("route", STUDY=book)
    assert widget(dialog, "BASE_COST").text() == "3,000 (study workbook)"
    assert widget(dialog, "MAX_SPAN").text() == "400 (preset miso-69)"
    assert widget(dialog, "PRESET").findChild(QComboBox).currentText() == "miso-69 (study workbook)"
    assert hint(dialog, "CONSTRAINTS") == "Steep (study workbook)"
    assert hint(dialog, "START").startswith("500450,")
    assert dialog.mainWidget().wrappers["DEM"].wrappedLabel().text().endswith("(study workbook)")
    set_in(book, "BASE_COST", "lots")
    choose(dialog, CURRENCY="EUR")
    assert "“lots” is not a number" in dialog.messageBar().currentItem().text()


def test_a_workbook_turns_refining_off_only_if_it_says_so(book):
    dialog = opened_dialog("route", STUDY=book)
    assert shown(dialog, "REFINE") is True
    assert press_run(dialog)
    assert "REFINE" not in project_memory().values  # or it would outrank the workbook for ever
    assert shown(opened_dialog("route"), "REFINE") is True
    set_in(book, "REFINE", "no")
    later = opened_dialog("route")
    assert widget(later, "REFINE").findChild(QComboBox).currentText() == "no (study workbook)"
    assert shown(later, "REFINE") is None


def test_the_users_own_choice_of_refining_stays(book):
    dialog = opened_dialog("route")
    QTest.keyClick(widget(dialog, "REFINE").findChild(QComboBox), Qt.Key.Key_Down)
    choose(dialog, STUDY=book)
    assert shown(dialog, "REFINE") is False


def test_advanced_fields_stand_under_headings():
    dialog = opened_dialog("route")
    layout = widget(dialog, "MAX_SPAN").parentWidget().layout()
    headings = {layout.indexOf(one): one.text() for one in dialog.findChildren(QLabel, "heading")}
    assert len({*headings.values()}) == len(headings)
    for name, title in (
        ("TOWER_TYPES", "Prices"),
        ("RESOLUTION", "Terrain and grid"),
        ("MAX_SPAN", "Spans and towers"),
        ("CATENARY", "Conductor"),
    ):
        at = layout.indexOf(widget(dialog, name))
        assert headings[max(place for place in headings if place < at)] == title
