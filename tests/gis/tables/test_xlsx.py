"""Our workbooks, read back by a reader that did not write them."""

import math
import zipfile

import numpy as np
import openpyxl
import pytest

from powerline_router.core.common.errors import RoutingError
from powerline_router.gis.tables.numbers import NumberReader, without_unit
from powerline_router.gis.tables.workbooks import read_workbook
from powerline_router.gis.tables.xlsx import write_workbook


def test_numbers_stay_numbers_and_text_stays_text(tmp_path):
    texts = ["=1+1", "<b>&\"'", "two\nlines", " Poções ", "007", "'quoted"]
    numbers = [0, -1.5, 0.1 + 0.2, 1e-9, 1_230_000, np.float32(2.5), np.int64(7), True]
    wide = list(range(30))
    sheets = {"a/b & c": [texts, numbers, [None, math.nan, math.inf]], "wide": [wide], "none": []}
    write_workbook(tmp_path / "t.xlsx", sheets)
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames == ["a b & c", "wide", "none"]
    first, second, third = book.active.rows
    assert [(cell.value, cell.data_type) for cell in first[:6]] == [(text, "s") for text in texts]
    assert [cell.value for cell in second] == numbers
    assert [cell.value for cell in third[:3]] == [None, None, "∞"]
    assert list(book["wide"].values) == [tuple(wide)]


def test_characters_that_xml_cannot_hold_come_back(tmp_path):
    texts = ["bell\x07", "a\r\nb", "_x0041_"]
    write_workbook(tmp_path / "t.xlsx", {"t": [texts]})
    assert read_workbook(tmp_path / "t.xlsx") == {"t": [texts]}


def test_a_row_is_as_tall_as_its_wrapped_text(tmp_path):
    write_workbook(tmp_path / "t.xlsx", {"One": [["name"], ["word " * 40], ["word"]]})
    heights = openpyxl.load_workbook(tmp_path / "t.xlsx").active.row_dimensions
    assert (heights[2].height, heights[3].height) == (45, None)


def test_a_percentage_is_read_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([-0.2, 0.075, 0.2])
    for cell, code in zip(book.active[1], ("0%", "#,##0.0 %;[Red]-0.0 %", '0.0"%"'), strict=True):
        cell.number_format = code
    book.save(tmp_path / "t.xlsx")
    assert read_workbook(tmp_path / "t.xlsx") == {"Sheet": [["-20%", "7.5%", 0.2]]}
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        cell = '<table-cell value-type="percentage" value="-0.2"><p>-20,00 %</p></table-cell>'
        table = f'<table name="t"><table-row>{cell}</table-row></table>'
        archive.writestr("content.xml", f"<document>{table}</document>")
    ((shown,),) = read_workbook(tmp_path / "t.ods")["t"]
    assert NumberReader([]).read(without_unit(shown, "%"), "here") == -20
    with pytest.raises(RoutingError, match="“-20%” is not a number"):
        NumberReader([]).read(without_unit(shown, "m"), "here")
