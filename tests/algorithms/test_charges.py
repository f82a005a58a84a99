"""A new kind of charge needs a term, and no change to whatever lists charges."""

from dataclasses import replace

import openpyxl
import pytest

from powerline_router.algorithms.framework import job
from powerline_router.core.costs.charges import Charge, Key
from support.maps import ENDS, run
from support.pages import Page, number


class BirdMarkers:
    key, name = Key("markers"), "Bird markers"

    def charges(self, line):
        count = round(line.length_km * 50)
        yield Charge(self.key, self.name, count, "markers", count * 40.0, self.name, "Fittings")


def test_a_new_kind_of_charge_reaches_the_report_and_the_workbook(flat, tmp_path, monkeypatch):
    plain, load = run("route", DEM=flat, TOWERS=True, **ENDS), job.load_study

    def with_markers(*given):
        study = load(*given)
        return replace(study, model=study.model.with_terms(BirdMarkers()))

    monkeypatch.setattr(job, "load_study", with_markers)
    page = Page("route", DEM=flat, **ENDS)
    assert page.results["BUILT_COST"] == pytest.approx(plain["BUILT_COST"] + 10_000)
    assert page.named("Estimate")["Bird markers"][:2] == ["250", "10,000"]
    assert number(page.named("Where the cost comes from")["Bird markers"][0]) == 10_000

    run("export", INPUT=plain["TOWERS"], DEM=flat, WORKBOOK=tmp_path / "line.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "line.xlsx")["estimate"]
    assert ("Bird markers", 250, "markers", 10_000) in [row[1:5] for row in sheet.values]
