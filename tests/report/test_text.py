"""What every report must be: one file, with users' words as they wrote them."""

import re
import sys

import pytest

from support.maps import BAND, ENDS, layer
from support.pages import Page, text

AWKWARD = "<b>Poções &amp; \"{0}\"</b>\n=1+1 '{{x}}' 5% <script>"
_LINE = "LineString(450 2050,5450 2050)"


def said(what):
    return AWKWARD.format(what)


def awkward_run(algorithm, flat):
    """Its parameters, and the texts among them that its report shows."""
    named = "&field=name:string"
    line = layer("LineString", (_LINE, said("line")), fields=named)
    area = layer("Polygon", (BAND, said("parcel")), name=said("layer"), fields=named)
    given = {"TITLE": said("title")}
    if algorithm == "impacts":
        given |= {"INPUT": line, "LAYERS": [area], "RIGHT_OF_WAY": 60}
        return given, ["title", "line", "layer", "parcel"]
    road = layer("LineString", "LineString(950 0,950 4000)")
    given |= {"DEM": flat, "CURRENCY": said("currency")}
    given["TOWER_TYPES"] = [said("light"), 2, 1000, said("heavy"), 180, 5000]
    given["CONSTRAINTS"] = [
        {"name": said("area"), "layer": area.id(), "cost_per_km": 5, "notes": said("note")},
        {"name": said("road"), "layer": road.id(), "crossing_cost": 5, "clearance_m": 14},
    ]
    shown = ["title", "currency", "light", "heavy", "area", "road", "note"]
    if algorithm in ("check", "respot"):
        points = [(f"Point({x} 2050)", 20) for x in (450, 1050, 2450)]
        given["INPUT"] = layer("Point", *points, fields="&field=height_m:double")
    elif algorithm in ("evaluate", "towers"):
        given["INPUT"], shown = line, [*shown, "line"]
    else:
        ends = [("Point(450 2050)", "<b>&amp;\"'"), ("Point(5450 2050)", "=1+1")]
        given["WAYPOINTS"] = layer("Point", *ends, fields=named)
    own = {"tradeoff": {"ROW": said("area")}, "sensitivity": {"RUNS": 3}}
    return given | own.get(algorithm, {}), shown


WITH_A_REPORT = ["alternatives", "check", "evaluate", "impacts", "resolutions", "respot"]
WITH_A_REPORT += ["route", "sensitivity", "towers", "tradeoff"]


def test_these_are_all_the_algorithms_with_a_report(registry):
    ours = registry.providerById("powerline").algorithms()
    assert sorted(one.name() for one in ours if one.parameterDefinition("REPORT")) == WITH_A_REPORT


@pytest.mark.parametrize("algorithm", WITH_A_REPORT)
def test_text_stays_text_in_one_file_made_without_scipy(algorithm, flat, monkeypatch):
    for name in ["scipy", *(name for name in sys.modules if name.startswith("scipy."))]:
        monkeypatch.setitem(sys.modules, name, None)
    given, shown = awkward_run(algorithm, flat)
    page = Page(algorithm, **given)
    words, elements = text(page.body), list(page.root.iter())
    assert not {"b", "script", "link"} & {element.tag for element in elements}
    assert text(page.body.find(".//h1")) == said("title")
    for what in shown:
        assert said(what) in words
    assert words.count("Poções") == len(
        re.findall(re.escape(said("X")).replace("X", r"\w+"), words)
    )
    if "WAYPOINTS" in given:
        assert "<b>&amp;\"'=1+1" in text(page.map)
    addresses = [value for e in elements for key, value in e.items() if key in ("href", "src")]
    assert all(address.startswith(("data:image/png;", "#")) for address in addresses)
    assert not re.search(r"url\(|@import|\bnan\b", text(page.root))


@pytest.mark.parametrize("where", ["notes", "metadata"])
def test_the_credit_of_a_constraint_stands_under_the_map(flat, where):
    credit, area = "© OpenStreetMap contributors, ODbL.", layer("Polygon", BAND)
    row = {"layer": area.id(), "cost_per_km": 5}
    if where == "notes":
        row["notes"] = f"A placeholder. {credit}"
    else:
        metadata = area.metadata()
        metadata.setRights([credit])
        area.setMetadata(metadata)
    caption = Page("route", DEM=flat, CONSTRAINTS=[row, row], **ENDS).map.find("figcaption")
    assert [text(each) for each in caption.iter("p")] == [credit]


def test_a_password_in_a_layers_source_stays_out(flat):
    source = "dbname='land' user='ana' password='secret' table=\"marsh\""
    layer("Polygon", BAND, name=source)  # a row finds a layer by its name too
    page = Page("route", DEM=flat, CONSTRAINTS=[{"name": "Marsh", "layer": source}], **ENDS)
    assert "dbname='land'" in text(page.section("Constraints"))
    assert "secret" not in page.source
