"""Several lines as options: the words on the first page, and their names from tool to tool."""

import pytest

from support.maps import BASE, ENDS, box, layer, rows, run
from support.pages import Page, cells, styled, text

DIRECT = "LineString(450 2050,5450 2050)"
NORTHERN = "LineString(450 2050,2950 550,5450 2050)"
NORTHERN_KM = 2 * (2.5**2 + 1.5**2) ** 0.5
MIDDLE = box(2500, 1500, 3500, 2500)


def options(**lines):
    return layer(
        "LineString", *zip(lines.values(), lines, strict=True), fields="&field=name:string"
    )


def village(**cells):
    homes = layer("Point", "Point(2900 2080)", "Point(3000 2200)", "Point(2950 400)")
    return [
        {"name": "Village", "layer": layer("Polygon", MIDDLE).id(), **cells},
        {"name": "Homes", "layer": homes.id(), "count_within_m": "50 200"},
    ]


def points_of(page):
    """By option, in the page's order: its gains, and what it gives up."""
    return {
        text(row[0][0]): [
            [text(item).replace("\xa0", " ") for item in cell.iter("li")] for cell in row[1:]
        ]
        for row in page.section("Summary").iterfind("table/tbody/tr")
    }


def test_page_one_says_which_is_cheapest_which_scores_best_and_why(flat):
    lines = options(Direct=DIRECT, Northern=NORTHERN)
    page = Page(
        "evaluate", INPUT=lines, DEM=flat, CONSTRAINTS=village(weight_pct=300), CURRENCY="£"
    )
    extra = (NORTHERN_KM - 5) * BASE + 551_600 - 176_600
    share = f"{100 * extra / (5 * BASE):.1f} %"
    verdict = (
        "Direct is the cheapest, at 6,150,000 £. "
        f"Northern scores best, and costs {extra:,.0f} £ more, or {share}. "
        "That is by route cost. Estimates with towers may rank them otherwise."
    )
    assert text(styled(page.front, "verdict")[0]) == verdict
    assert verdict in page.results["log"]
    assert list(points_of(page).items()) == [
        (
            "Northern",
            [
                ["Homes within 50 m: 0 against 1", "Village: 0.00 km against 1.00 km"],
                [f"Costs {extra:,.0f} £ more ({share})", "Length: 5.83 km against 5.00 km"],
            ],
        ),
        (
            "Direct",
            [
                [
                    f"Costs {extra:,.0f} £ less ({extra / (5 * BASE + extra) * 100:.1f} %)",
                    "Length: 5.00 km against 5.83 km",
                ],
                ["Homes within 50 m: 1 against 0", "Village: 1.00 km against 0.00 km"],
            ],
        ),
    ]


def test_each_option_is_known_by_the_places_it_passes_and_placeholders_are_owned_up_to(flat):
    places = [
        ("Point(4000 2300)", "Seaton"),
        ("Point(1500 2400)", "Wing"),
        ("Point(2950 300)", "Ayston"),
    ]
    towns = layer("Point", *places, fields="&field=name:string")
    study = {"DEM": flat, "CONSTRAINTS": [{"layer": towns.id(), "label": "name"}]}
    page = Page(
        "towers", INPUT=options(Direct=DIRECT, Northern=NORTHERN), PRESET="paper-500", **study
    )
    said = [text(row[0][-1]) for row in page.section("Summary").iterfind("table/tbody/tr")]
    assert said == ["By Wing, Seaton", "By Ayston"]
    beside = "LineString(450 2050, 1500 2080, 4000 2020, 5450 2050)"
    twins = Page("towers", INPUT=options(Direct=DIRECT, Twin=beside), **study).section("Summary")
    assert len({text(row[0][-1]) for row in twins.iterfind("table/tbody/tr")}) == 1
    count = sum(origin.endswith("placeholder") for _, origin in page.named("Inputs").values())
    assert f"placeholders stand in for some of the values used ({count})" in text(page.front)


def test_an_option_that_breaks_a_rule_or_ends_elsewhere_is_not_quietly_put_first(flat):
    lines = options(Direct=DIRECT, Northern=NORTHERN)
    said = text(
        Page("towers", INPUT=lines, DEM=flat, CONSTRAINTS=village(cost_per_km="forbidden")).front
    )
    assert "Direct breaks rules as it stands" in said
    assert "Of the options with no such fault, Northern comes first." in said
    assert "same two places" not in said
    lines = options(Back="LineString(5450 2050,450 2050)", Short="LineString(450 2050,4450 2050)")
    assert "ends lie up to 1.0 km apart" in text(Page("evaluate", INPUT=lines, DEM=flat).front)


def test_ours_and_drawn_options_keep_their_names_and_figures_in_every_tool(flat):
    study = {"DEM": flat, "CONSTRAINTS": village(weight_pct=300)}
    wanted = {"COUNT": 1, "ALIGN": True, "REFINE": True, "OUTPUT": True, "TOWERS": True}
    drawn = options(Direct=DIRECT, Northern=NORTHERN)
    page = Page("alternatives", DRAWN_OPTIONS=drawn, **study, **wanted, **ENDS)
    names, made = ["Alternative 1", "Direct", "Northern"], rows(page.results["OUTPUT"])
    assert [(row["name"], row["rank"] or 0) for row in made] == [
        *zip(names, (1, 0, 0), strict=True)
    ]
    over = 100 * (made[1]["built_cost"] / made[0]["built_cost"] - 1)
    assert made[1]["extra_cost_pct"] == pytest.approx(over)
    assert "Alternative 1: The preferences cost" in text(page.front)
    table = cells(page.section("Routes side by side"))
    assert table[:2] == [["", *names], ["Estimate", *(f"{r['built_cost']:,.0f}" for r in made)]]
    assert ["Score with towers", *(f"{r['built_score']:,.0f}" for r in made)] in table
    assert "by route cost" not in text(page.front)
    priced = Page("evaluate", INPUT=page.results["OUTPUT"], **study).named("Routes side by side")
    assert list(priced["Score"]) == [f"{r['score']:,.0f}" for r in made]
    checked = Page("check", INPUT=page.results["TOWERS"], **study)
    assert cells(checked.section("Routes side by side")) == table
    assert points_of(checked) == points_of(page)
    for algorithm in ("towers", "evaluate"):
        again = Page(algorithm, INPUT=page.results["OUTPUT"], **study)
        assert cells(again.section("Routes side by side"))[0] == ["", *names]


def test_a_drawn_option_that_takes_no_towers_stays_in_the_comparison(flat):
    page = Page(
        "alternatives",
        DRAWN_OPTIONS=options(Direct=DIRECT),
        **{"DEM": flat, "CONSTRAINTS": village(towers="no"), "COUNT": 1} | ENDS,
        ALIGN=True,
        REFINE=True,
    )
    assert "No towers fit Direct as it is drawn." in text(page.front)
    assert page.named("Routes side by side")["Towers"][1] == ""


def test_a_workbook_holds_the_drawn_options(flat, tmp_path):
    drawn = tmp_path / "drawn.gpkg"
    run("evaluate", INPUT=options(Northern=NORTHERN), DEM=flat, OUTPUT=drawn)
    book = run("savestudy", DEM=flat, DRAWN_OPTIONS=drawn, OUTPUT=tmp_path / "a.xlsx", **ENDS)
    found = run("alternatives", STUDY=book["OUTPUT"], COUNT=1, OUTPUT=True)
    assert [row["name"] for row in rows(found["OUTPUT"])] == ["Alternative 1", "Northern"]


def test_page_one_tells_of_a_home_under_the_wires(flat):
    lines, study = options(Direct=DIRECT, Northern=NORTHERN), {"DEM": flat}
    study |= {"CONSTRAINTS": village(weight_pct=300), "PRESET": "lattice-110"}
    page = Page("towers", INPUT=lines, RIGHT_OF_WAY=70, **study)
    assert "Homes in the right of way: 1 against 0" in points_of(page)["Direct"][1]
    assert page.named("Inputs")["Load case 1"][0] == "10 mm of ice; 200 Pa of wind; -5 °C"
    assert "the constraints “Homes”. Weighed: “Village”." in " ".join(page.results["log"])
    assert "in the right of way:" not in text(Page("towers", INPUT=lines, **study).front)


def test_the_inputs_list_the_presets_limits_that_your_own_leave_in_force(flat):
    own = {"PRESET": "miso-138", "TOWER_LIMITS": ["Tangent", "suspension", 200, 300]}
    page = Page("towers", INPUT=options(Direct=DIRECT), DEM=flat, **own)
    listed = [row[1:] for row in cells(page.section("Inputs")) if row[0] == "TOWER_LIMITS"]
    assert listed[0] == ["Tangent, suspension, 200, 300", "parameter"]
    assert listed[1][0].startswith("Long-span, suspension, 260, 750; Strain, strain, 320")
    assert listed[1][1] == "preset miso-138: placeholder"


def test_prices_in_another_currency_than_the_label_are_owned_up_to_on_page_one(flat):
    study = {"DEM": flat, "PRESET": "lattice-110", "CURRENCY": "GBP"}
    page = Page("evaluate", INPUT=options(Direct=DIRECT), **study)
    assert "in EUR, and nothing is converted" in text(page.front)
