"""Layers that are constraints without a table."""

from qgis.core import QgsProject

from support.maps import box, layer, rows, run

FIELD = box(1800, 1500, 2300, 2500)


def test_no_tower_stands_on_no_towers_and_a_workbook_keeps_them(flat, tmp_path):
    line = layer("LineString", "LineString(450 2050, 5450 2050)")

    def on_field(**study):
        towers = rows(run("towers", INPUT=line, TOWERS=True, **study)["TOWERS"])
        return [one["number"] for one in towers if 1350 <= one["station_m"] <= 1850]

    assert on_field(DEM=flat)
    study = {"DEM": flat, "NO_TOWERS": [field := layer("Polygon", FIELD).id()]}
    assert not on_field(**study)
    run("savestudy", OUTPUT=tmp_path / "study.xlsx", **study)
    QgsProject.instance().removeMapLayer(field)
    assert not on_field(STUDY=tmp_path / "study.xlsx")
