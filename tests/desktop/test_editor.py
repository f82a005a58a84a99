"""The constraints editor, as someone who has never seen it would use it."""

import pytest
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QLocale, Qt

from powerline_router.desktop import table as columns
from powerline_router.desktop.editor import ConstraintsEditor
from powerline_router.gis.results.publishing.project import save_layer
from support.dialogs import in_next_window
from support.maps import BAND, STRAIGHT, box, cost, layer


@pytest.fixture
def locale():
    usual = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(usual)


def test_it_pairs_the_papers_costs_with_layers(flat, tmp_path, locale):
    locale("en_US")
    save_layer(layer("Polygon", BAND), tmp_path / "town.gpkg", "town")
    QgsProject.instance().addMapLayer(QgsVectorLayer(str(tmp_path / "town.gpkg"), "Town"))
    layer("Polygon", box(10, 10, 90, 90), name="Pond")
    editor = ConstraintsEditor([])
    table = editor.table
    assert table.hint.isVisibleTo(editor)
    editor.add_paper_rows()
    assert not table.hint.isVisibleTo(editor)
    assert "Vilela" in editor.message.text()
    editor.accept()
    assert not editor.result()
    assert "Row 1: It has no layer" in editor.message.text()
    while table.rowCount() > 2:
        table.selectRow(2)
        table.remove_selected()
    for row, (name, left) in enumerate([("Town", "Row 2"), ("Pond", "")]):
        drop_down = table.cellWidget(row, columns.LAYER)
        drop_down.setCurrentIndex(drop_down.findText(name))
        assert editor.message.text()[:5] == left
    table.item(1, columns.BANNED).setCheckState(Qt.CheckState.Checked)
    table.item(0, columns.RATE).setText("1,230")
    editor.save(tmp_path / "saved.csv")
    assert (tmp_path / "saved.csv").read_text(encoding="utf-8-sig").splitlines()[1:] == [
        "Urban areas,town.gpkg,,1230,,,",
        "Water bodies,Pond,,forbidden,,,",
    ]
    again = ConstraintsEditor([])
    again.load(tmp_path / "saved.csv")
    assert again.table.cellWidget(0, columns.LAYER).currentText() == "Town"
    rows = [row.cells() for row in again.table.constraints()]
    assert cost(DEM=flat, CONSTRAINTS=rows) == pytest.approx(STRAIGHT + 1230)


@pytest.mark.parametrize(
    ("name", "typed", "meant", "displayed"),
    [
        ("en_US", "60,000", 60_000, "60,000"),
        ("en_US", "1.234", 1.234, "1.234"),
        ("en_US", "$9440000", 9_440_000, "9,440,000"),
        ("de_DE", "60.000", 60_000, "60.000"),
        ("de_DE", "1,234", 1.234, "1,234"),
        ("pt_BR", "1234,5", 1234.5, "1.234,5"),
        ("fr_FR", "60 000,5", 60_000.5, "60\xa0000,5"),
        ("de_CH", "60'000.5", 60_000.5, "60’000.5"),
    ],
)
def test_numbers_are_in_the_users_locale(locale, name, typed, meant, displayed):
    locale(name)
    editor = ConstraintsEditor([{"layer": "slope"}])
    table = editor.table
    table.item(0, columns.RATE).setText(typed)
    assert table.item(0, columns.RATE).text() == displayed
    (row,) = table.constraints()
    assert row.cost_per_km == meant
    locale("de_DE" if name == "en_US" else "en_US")
    abroad = ConstraintsEditor([row.cells()])
    assert abroad.table.constraints() == [row]


def test_every_column_comes_back_as_it_went_in():
    row = {"name": "Wires", "layer": "lines.gpkg|layername=a", "filter": '"kv" > 100'}
    row |= {"cost_per_km": -0.125, "buffer_m": 12.5, "crossing_cost": 1e6, "towers": "no"}
    row |= {"clearance_m": 30.0, "min_angle": 45.0, "notes": "Surveyed"}
    editor = ConstraintsEditor([row])
    assert [one.cells() for one in editor.table.constraints()] == [row]


def test_a_filter_is_built_in_qgis_and_checked_on_ok():
    roads = layer("LineString", ("LineString(0 0, 9 9)", "main"), fields="&field=kind:string")
    editor = ConstraintsEditor([{"layer": roads.id(), "filter": "knid = 'main'", "buffer_m": 5.0}])
    editor.accept()
    assert not editor.result()
    assert "knid" in editor.message.text()

    def correct(builder):
        assert builder.expressionBuilder().layer() is roads
        builder.setExpressionText("kind = 'main'")
        builder.accept()

    in_next_window(correct)
    editor.table.cellWidget(0, columns.FILTER).actions()[0].trigger()
    assert not editor.message.text()
    editor.accept()
    assert editor.result()
    assert editor.table.constraints()[0].filter == "kind = 'main'"


def test_rarer_columns_show_when_filled_or_asked_for():
    ring = {"layer": "slope", "filter": "9..", "weight_pct": -20.0, "beyond_m": 0.0}
    editor = ConstraintsEditor([ring])
    table = editor.table

    def hidden():
        return {column.name for at, column in columns._AMOUNTS.items() if table.isColumnHidden(at)}

    assert "tower_cost" in hidden()
    assert not hidden() & {"weight_pct", "beyond_m"}
    assert table.constraints()[0].cells() == ring
    table.show_all_columns(True)
    assert not hidden()
