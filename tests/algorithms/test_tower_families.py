"""Tower types with limits, the weather, and the presets that set them."""

from collections import Counter

import numpy as np
import pytest
from qgis.core import NULL, QgsProcessingException

from powerline_router.algorithms.settings.conductor import _weather
from powerline_router.algorithms.settings.presets import preset_figures, preset_names
from powerline_router.core.spotting.conductor import LoadCase
from support.checker import PRESETS, violations
from support.maps import layer, raster, rows, run

LINE = "LineString(450 2050,5450 2050)"
MISO_TYPES = ["Tangent", 2, 72_911, "Strain", 45, 144_097, "Dead-end", 90, 201_820]


def spotted(dem, **more):
    found = run("towers", INPUT=layer("LineString", LINE), DEM=dem, TOWERS=True, SPANS=True, **more)
    return found | {"towers": rows(found["TOWERS"]), "spans": rows(found["SPANS"])}


@pytest.mark.parametrize("preset", [name for name in preset_names() if name != "paper-500"])
def test_on_flat_land_a_presets_towers_match_its_prices(preset, tmp_path):
    plain = raster(tmp_path / "plain.tif", np.zeros((5, 305)))
    line = layer("LineString", "LineString(250 250,30250 250)")
    found = run("towers", INPUT=line, DEM=plain, PRESET=preset, TOWERS=True)
    towers, rate = rows(found["TOWERS"]), preset_figures(preset)["BASE_COST"][0]
    spans = np.array([tower["span_m"] for tower in towers[:-1]])
    assert spans.mean() == pytest.approx(preset_figures(preset)["TYPICAL_SPAN"][0], rel=0.2)
    assert found["BUILT_COST"] == pytest.approx(30 * rate, rel=0.1)
    assert np.mean(abs(spans / spans.mean() - 1) < 0.2) > 0.9  # not long and short in turn
    assert Counter(tower["type"] for tower in towers)["Long-span"] <= 1
    assert not found["warnings"]


def test_a_river_gets_heavy_towers_and_the_plain_ordinary_ones(flat):
    river = layer("Polygon", "Polygon((2810 0,3190 0,3190 4000,2810 4000,2810 0))")
    rule = [{"layer": river.id(), "towers": "no"}]
    towers = spotted(flat, PRESET="miso-230", CONSTRAINTS=rule, MAX_RUN=0)["towers"]
    heavy = [tower for tower in towers[1:-1] if tower["type"] != "Tangent"]
    assert heavy
    assert all(2300 < tower["station_m"] < 2800 and tower["wind_span_m"] > 270 for tower in heavy)
    assert violations(towers, flat, PRESETS["miso-230"]._replace(run=np.inf)) == []


def test_a_presets_limits_go_with_its_own_types_and_can_be_switched_off(flat, tmp_path):
    def count(**more):
        return len(spotted(flat, **more)["towers"])

    miso = {"PRESET": "miso-138"}
    dearer = [
        cell
        for *row, cost in preset_figures("miso-138")["TOWER_TYPES"][0]
        for cell in (*row, cost + 1)
    ]
    unlimited = count(**miso, TOWER_TYPES=MISO_TYPES)
    assert count(**miso) == count(**miso, TOWER_TYPES=dearer) > 2 * unlimited
    assert count(**miso, TOWER_LIMITS="none") == unlimited
    for limits, expected in (("none", unlimited), (["tangent", "", 250, 0], 21)):
        run("savestudy", **miso, DEM=flat, TOWER_LIMITS=limits, OUTPUT=tmp_path / "study.xlsx")
        assert (
            count(STUDY=tmp_path / "study.xlsx") == count(**miso, TOWER_LIMITS=limits) == expected
        )


def test_a_narrow_right_of_way_shortens_the_spans(flat):
    rules = {"CONDUCTOR": "Drake", "WEATHER": "nesc-light", "PHASE_OFFSET": 5}
    free, held = (spotted(flat, **rules, RIGHT_OF_WAY=width) for width in (0, 22))
    assert max(span["blowout_m"] for span in free["spans"]) > 12
    assert 5.3 < max(span["blowout_m"] for span in held["spans"]) <= 6
    assert "blowout (no wind, or no RIGHT_OF_WAY)" in "".join(free["log"])
    with pytest.raises(QgsProcessingException, match="no span stays both inside the RIGHT_OF_WAY"):
        spotted(flat, **rules, RIGHT_OF_WAY=10)


def test_heavy_ice_is_met_by_stringing_slacker(flat):
    calm, iced = (spotted(flat, CONDUCTOR="Hawk", WEATHER=each) for each in ("none", "25 0 -5"))
    assert {span["tension_pct"] == NULL for span in calm["spans"]} == {True}
    assert max(span["tension_pct"] for span in iced["spans"]) == pytest.approx(60, abs=0.001)
    hawk = 281.1, 0.9762, 84.89, 73, 18.9, 21.78
    rules = PRESETS[None]._replace(conductor=hawk, weather=((25, 0, -5, 0),), right_of_way=1)
    assert violations(iced["towers"], flat, rules) == []
    assert violations(calm["towers"], flat, rules)


@pytest.mark.parametrize(
    "weather",
    [
        "12.5,200,-5;0,400,10",
        "12,5; 200; -5; 0; 400; 10",
        "12.5, 200, -5, 0, 400, 10",
        [[12.5, 200, -5], [0, 400, 10]],
    ],
)
def test_the_weather_may_be_written_in_several_ways(weather):
    assert _weather(str(weather), "") == (LoadCase(-5, 12.5, 200), LoadCase(10, 0, 400))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"WEATHER": "stormy"}, "“stormy” is not known. Write nesc-light"),
        ({"WEATHER": "-5; 10; 200"}, "-5 mm is not from 0 to 150"),
        ({"TOWER_LIMITS": ["Tangnet", "suspension", 300, 400]}, "“Tangnet”: each row must name"),
        ({"TOWER_LIMITS": ["Tangent", "hanging", 300, 400]}, "not one of suspension, strain"),
        ({"TOWER_LIMITS": ["Tangent", "", -300, 400]}, "give spans in metres"),
        ({"TOWER_LIMITS": ["Dead-end", "", 10, 0]}, "and its TOWER_LIMITS"),
    ],
)
def test_bad_limits_and_weather_are_refused(flat, given, words):
    with pytest.raises(QgsProcessingException, match=words):
        spotted(flat, CONDUCTOR="Drake", **given)
