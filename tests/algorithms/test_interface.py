"""Whatever a release has offered, every later one must offer too."""

import json
from pathlib import Path

from powerline_router.algorithms import ALGORITHMS
from support.maps import BAND, ENDS, layer, opened, run

RELEASED = json.loads((Path(__file__).parent / "interface.json").read_text())
TWO_TOWERS = ("Point(500 500)", 30), ("Point(900 500)", 30)


def offered(algorithm):
    return {
        "parameters": {one.name(): one.type() for one in algorithm.parameterDefinitions()},
        "outputs": {one.name(): one.type() for one in algorithm.outputDefinitions()},
        "options": {
            one.name(): one.options()
            for one in algorithm.parameterDefinitions()
            if one.type() == "enum"
        },
    }


def fields_written(algorithm, flat):
    given = {"DEM": flat, "INPUT": layer("LineString", "LineString(500 500,900 500)")} | ENDS
    given["SUBSTATIONS"] = layer("Point", "Point(500 500)", "Point(900 500)")
    forest = layer("Polygon", BAND).id()
    given |= {
        "alternatives": {"COUNT": 1, "ALIGN": True, "REFINE": True},
        "check": {"INPUT": layer("Point", *TWO_TOWERS, fields="&field=height_m:double")},
        "respot": {"INPUT": layer("Point", *TWO_TOWERS, fields="&field=height_m:double")},
        "impacts": {"LAYERS": [forest], "RIGHT_OF_WAY": 60},
        "sensitivity": {"RUNS": 2},
        "tradeoff": {"ROW": "F", "CONSTRAINTS": [{"name": "F", "layer": forest, "cost_per_km": 1}]},
    }.get(algorithm.name(), {})
    sinks = [one.name() for one in algorithm.parameterDefinitions() if one.type() == "sink"]
    results = run(algorithm.name(), **given, **dict.fromkeys(sinks, True)) if sinks else {}
    return {name: opened(results[name]).fields().names() for name in sinks}


def test_the_released_interface_is_still_there(registry, flat):
    assert RELEASED.keys() == {algorithm.ID for algorithm in ALGORITHMS}
    for name, released in RELEASED.items():
        algorithm = registry.algorithmById(f"powerline:{name}")
        now = offered(algorithm)
        for kind in ("parameters", "outputs"):
            assert released[kind].items() <= now[kind].items()
        for parameter, options in released["options"].items():
            assert now["options"][parameter][: len(options)] == options
        written = fields_written(algorithm, flat)
        for output, names in released["fields"].items():
            assert set(names) <= set(written[output])
