"""What all algorithms do alike with their parameters: order, presets, the log, and refusals."""

import pytest
from qgis.core import QgsProcessingException, QgsProcessingParameterDefinition

from powerline_router.algorithms import ALGORITHMS
from powerline_router.algorithms.framework.job import Job
from powerline_router.algorithms.settings.presets import preset_figures, preset_names
from powerline_router.gis.sources.constraints import read_constraints
from support.maps import BAND, ENDS, at, layer, rows, run

ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
NEAR = {"START": at(450, 2050), "END": at(1450, 2050)}


def takers(parameter):
    return [
        kind.ID
        for kind in ALGORITHMS
        if kind.ID != "savestudy" and parameter in (one.name() for one in kind().parameters())
    ]


def shown(algorithm):
    own = algorithm.parameterDefinitions()
    return [one.name() for one in own if not (one.isDestination() or one.flags() & ADVANCED)]


def test_a_first_run_needs_only_the_top_of_the_dialog(registry):
    first = ["STUDY", "DEM", "START", "END", "WAYPOINTS", "PRESET", "CONSTRAINTS"]
    assert shown(registry.algorithmById("powerline:route"))[:7] == first
    assert shown(registry.algorithmById("powerline:route"))[-2:] == ["CURRENCY", "BASE_COST"]
    for name in [*takers("STUDY"), "savestudy"]:
        algorithm = registry.algorithmById(f"powerline:{name}")
        assert len(shown(algorithm)) <= 13, name
        preset = algorithm.parameterDefinition("PRESET")
        assert (preset.defaultValueForGui(), preset.defaultValue()) == ("paper-500", None)


def test_every_algorithm_is_in_a_group_of_the_toolbox():
    assert [kind.ID for kind in ALGORITHMS if not kind().group()] == []


@pytest.mark.parametrize("name", takers("START"))
def test_ends_come_from_a_layer(name, flat):
    ends = layer("Point", ("Point(1450 2050)", 2), ("Point(450 2050)", 1), fields="&field=n:int")
    own = {"COUNT": 1, "RUNS": 1, "RESOLUTIONS": "100", "ROW": "Band"}
    own["CONSTRAINTS"] = [{"layer": layer("Polygon", BAND, name="Band"), "cost_per_km": 5}]
    output = {"route": "AQSPP_ROUTE", "corridor": "CORRIDOR"}.get(name, "OUTPUT")

    def line(**given):
        return rows(run(name, DEM=flat, **own, **given, **{output: True})[output])[0]["shape"]

    assert line(WAYPOINTS=ends, ORDER_FIELD="n").asWkt() == line(**NEAR).asWkt()


@pytest.mark.parametrize("name", sorted({*takers("DEM")} - {"tradeoff"}))  # which needs a row
def test_with_no_study_there_is_a_warning_and_the_log_ends_with_what_was_priced(name):
    places = "Point(450 2050)", "Point(750 2050)"
    given = {"INPUT": layer("LineString", "LineString(450 2050,750 2050)")}
    if name in ("check", "export", "respot"):
        given["INPUT"] = layer("Point", *((p, 30) for p in places), fields="&field=height_m:int")
    given |= {"SUBSTATIONS": layer("Point", *places), "EXTENT": "500000,502000,5001000,5003000"}
    result = run(name, **given, **NEAR, CRS="EPSG:32631", RESOLUTION=100, RUNS=1, GPX=True)
    assert "no DEM, no cost raster and no constraint" in result["warnings"]
    assert (
        "Priced: flat ground (no DEM); a base cost of 1,230,000 per km; no constraints."
        in (result["log"][-2:])
    )


@pytest.mark.parametrize("preset", preset_names())
def test_a_preset_is_used_whole_and_logged_with_its_sources(preset, flat):
    line = layer("LineString", "LineString(450 2050,1450 2050)")
    log = run("towers", INPUT=line, DEM=flat, PRESET=preset)["log"]
    assert preset_figures(preset).keys() >= preset_figures("paper-500").keys()
    for name, (_, source) in preset_figures(preset).items():
        (logged,) = (text for text in log if text.startswith(f"  {name} = "))
        assert logged.endswith(f"(preset {preset}: {source})")
        assert source.startswith(("read in ", "second-hand, from ", "placeholder"))


@pytest.mark.parametrize(
    ("kv", "wires"),
    [
        (69, 62_226),
        *((kv, 76_055) for kv in (115, 138, 161, 230)),
        (345, 122_743),
        (500, 176_739),
        (765, 308_817),
    ],
)
def test_misos_base_cost_is_its_wires_and_tangent_towers(kv, wires):
    figures = {name: value for name, (value, _) in preset_figures(f"miso-{kv}").items()}
    towers = figures["TOWER_TYPES"][0][2] * 1000 / figures["TYPICAL_SPAN"]
    assert figures["BASE_COST"] == pytest.approx(wires + towers, rel=0.003)


def test_a_presets_dollars_are_not_relabelled_in_silence(flat):
    def warnings(**given):
        return run("costmap", DEM=flat, PRESET="miso-115", **given)["warnings"]

    assert "gives TOWER_TYPES in USD" in warnings(CURRENCY="EUR", BASE_COST=400_000)
    assert not warnings(CURRENCY="EUR", BASE_COST=400_000, TOWER_TYPES=["Any", 180, 5])
    assert not warnings(CURRENCY="US$")


def test_with_no_preset_the_log_says_which_checks_were_not_made(flat):
    log = run("route", DEM=flat, **NEAR, TOWERS=True)["log"]
    assert {"  CATENARY = 1800 (default)", "  MAX_RUN = none (default)"} <= {*log}
    assert any(text.startswith("Not checked: ") and "weight span" in text for text in log)


def test_addconstraint_takes_clearance_and_angle(tmp_path):
    wires = layer("LineString", "LineString(900 0,900 4000)")
    run("addconstraint", LAYER=wires, CLEARANCE_M=30.125, MIN_ANGLE=45, OUTPUT=tmp_path / "t.csv")
    (row,) = read_constraints(tmp_path / "t.csv", print)
    assert (row.clearance_m, row.min_angle) == (30.125, 45)


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("route", {"TOWER_HEIGHTS": [[20 + i, i] for i in range(200)]}, "200 rows.*limit is 50"),
        ("route", {"TOWER_HEIGHTS": [20, 0, 12_000, 25]}, "12000, and the limit is 1000 m"),
        ("route", {"TOWER_TYPES": [[f"T{i}", i / 2, i] for i in range(1, 300)]}, "limit is 200"),
        ("route", {"MAX_SPAN": 1, "MIN_SPAN": 0}, "MAX_SPAN.* must be from 10 to"),
        ("route", {"RIGHT_OF_WAY": 1e9}, "RIGHT_OF_WAY must be from 0 to 1000"),
        ("route", {"CONSTRAINTS": 5}, "CONSTRAINTS, row 1: give one value for each"),
        ("resolutions", {"RESOLUTIONS": str([*range(100, 5000)])}, "may have 100 sizes"),
        ("resolutions", {"RESOLUTIONS": "9" * 400}, "each from 0.01 to 100000"),
    ],
)
def test_an_oversized_or_misshapen_request_is_refused_by_name(flat, name, given, words):
    with pytest.raises(QgsProcessingException, match=words):
        run(name, DEM=flat, **ENDS, **given, TOWERS=True)


def test_a_message_names_the_label_and_the_id(flat):
    with pytest.raises(QgsProcessingException, match=r"MAX_SPAN \(“Longest span \(m\)”\) must"):
        run("route", DEM=flat, **ENDS, MAX_SPAN=50, TOWERS=True)


@pytest.mark.parametrize("step", ["__init__", "end_log"])
def test_a_fault_of_our_own_is_a_message_and_not_a_traceback(flat, monkeypatch, step):
    monkeypatch.setattr(Job, step, lambda *_: 1 / 0)
    with pytest.raises(
        QgsProcessingException, match=r"ZeroDivisionError.*framework/base.py"
    ) as found:
        run("costmap", DEM=flat)
    assert "Traceback" not in str(found.value)
