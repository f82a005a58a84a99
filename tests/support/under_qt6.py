"""Works the widgets that need only Qt under PyQt6, which is what QGIS 4's `qgis.PyQt` names."""

import importlib
import sys
import types
from pathlib import Path

import PyQt6
from PyQt6.QtCore import QLocale, Qt
from PyQt6.QtGui import QIcon
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

import powerline_router

sys.modules |= {"qgis": types.ModuleType("qgis"), "qgis.PyQt": PyQt6}
for name in ("QtCore", "QtGui", "QtWidgets"):
    sys.modules[f"qgis.PyQt.{name}"] = importlib.import_module(f"PyQt6.{name}")
for folder in ("algorithms", "desktop"):  # without their __init__, which need QGIS
    package = types.ModuleType(f"powerline_router.{folder.replace('/', '.')}")
    package.__path__ = [str(Path(powerline_router.__file__).parent / folder)]
    sys.modules[package.__name__] = package
# Reading a file looks for its layers in QGIS. No file is read here.
sys.modules["powerline_router.gis.sources.resolving"] = types.SimpleNamespace(resolves=None)


def main():
    from powerline_router.algorithms.framework.answers import Answer
    from powerline_router.desktop import result_page
    from powerline_router.desktop import table as columns

    application = QApplication([])
    QLocale.setDefault(QLocale("de_DE"))
    table, asked = columns.ConstraintsTable([("Towns", "towns.gpkg")], QIcon()), []
    table.filter_wanted.connect(asked.append)
    table.add_rows([{"layer": "slope"}, {"layer": "lake.gpkg", "min_angle": 45.0}, {}])
    table.show()
    table.selectRow(0)
    table.remove_selected()
    table.item(0, columns.BANNED).setCheckState(Qt.CheckState.Checked)
    table.cellWidget(1, columns.LAYER).setCurrentIndex(1)
    table.cellWidget(1, columns.FILTER).actions()[0].trigger()
    table.setCurrentCell(1, columns.RATE)
    table.editItem(table.currentItem())
    typing_in = table.indexWidget(table.currentIndex())
    QTest.keyClicks(typing_in, "60.000,5")
    QTest.keyClick(typing_in, Qt.Key.Key_Return)
    application.processEvents()
    assert asked == [1]
    assert [row.cells() for row in table.constraints()] == [
        {"layer": "lake.gpkg", "cost_per_km": "forbidden", "min_angle": 45},
        {"layer": "towns.gpkg", "cost_per_km": 60_000.5},
    ]
    page = result_page.ResultPage()
    page.show_answer(Answer([["Route", "Cost"], ["SPP", "5"]], ["Said."], ["Warned."]), "r.html")
    assert page.toPlainText().split()[3:] == [
        "Route",
        "Cost",
        "SPP",
        "5",
        "Said.",
        "Warning:",
        "Warned.",
    ]
    assert not table.grab().isNull()


if __name__ == "__main__":
    main()
