import openpyxl
import pytest
from qgis.core import QgsProcessingException

from support.maps import ENDS, run


def test_one_table_does_not_replace_a_workbook_of_many_sheets(flat, tmp_path):
    path, book = tmp_path / "budget.xlsx", openpyxl.Workbook()
    book.active.append(["Land", "=2*3"])
    book.create_sheet("Notes").append(["Ring the farmer"])
    book.save(path)
    before = path.read_bytes()
    with pytest.raises(QgsProcessingException, match="all the sheets of your own workbook"):
        run("route", DEM=flat, AQSPP_ROUTE=path, **ENDS)
    assert path.read_bytes() == before

    del book["Notes"]  # as an earlier result is, once a spreadsheet has saved it
    book.save(path)
    run("route", DEM=flat, AQSPP_ROUTE=path, **ENDS)
    assert openpyxl.load_workbook(path).active["A2"].value == "AQSPP"
