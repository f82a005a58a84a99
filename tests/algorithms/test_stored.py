"""What users wrote and stored with a release must give the same in every later one.

The files in `stored/<release>` were written or read by that release, and `calls.json` holds its
results. A release's calls also use the files of those before it, as if all were in one folder.
Those in `stored/format-1` are study workbooks on the layers of 1.0.0. Never write any again: where
a result is corrected on purpose, list it in `CORRECTED`.
"""

import json
import shutil
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest
from qgis.core import QgsProcessingModelAlgorithm

from support.maps import ENDS, UTM, at, layer, rows, run
from support.outcomes import outcome
from support.replay import replay

STORED = Path(__file__).parents[1] / "stored"
RELEASES = ["1.0.0", "1.1.0"]
CALLS = {
    f"{release}: {title}": call
    for release in RELEASES
    for title, call in json.loads((STORED / release / "calls.json").read_bytes()).items()
}

# What may be corrected. A call lists those that bear on it under "depends".
CAUSES = {
    "miso": "the tower limits and weather of the miso presets",
    "sag": "a conductor's sag on steep spans",
    "shapes": "the estimate, the check and spotting meet vector rows by their cells",
    "alignment": "the alignment and refining, which are heuristics",
    "osm": "the rows and prices that fromosm writes",
}
# The file of 1.0.0 is older than these marks.
DEPENDS = {title: call.get("depends", []) for title, call in CALLS.items()} | {
    "1.0.0: route at the defaults": ["shapes", "alignment"],
    "1.0.0: route with every parameter, as a dialog gave them": ["shapes", "alignment"],
    "1.0.0: towers": ["shapes"],
    "1.0.0: aligned alternatives": ["shapes", "alignment"],
}
NEVER_CORRECTED = ("SPP", "AQSPP", "COST_MAP")


class Correction(NamedTuple):
    call: str  # a key of CALLS
    result: str  # its name, in which * stands for anything
    cause: str  # one that the call depends on
    reason: str
    within: float | None  # the relative tolerance that still holds; None if it need only be there


def corrected(cause, reason, within, results_by_call):
    return [
        Correction(f"1.1.0: {call}", result, cause, reason, within)
        for call, results in results_by_call.items()
        for result in results.split()
    ]


_SAGGING = "SPANS.*clearance_m SPANS.*catenary_m SPANS.@z"
_SAGGING_IN_BOOK = "WORKBOOK.towers.weight_span_m WORKBOOK.spans.*clearance_m *catenary_m"
_BY_SHAPES = "The estimate, towers and check went by the cells that a vector row touches."
CORRECTED: list[Correction] = [
    *corrected(
        "alignment",
        "Refining tries other points.",
        None,
        {"refined alternatives from the workbook": "OUTPUT.* TOWERS.*"},
    ),
    *corrected(
        "alignment",
        "Refining tries other points.",
        0.005,
        {"refined alternatives from the workbook": "*.built_cost"},
    ),
    Correction(
        "1.1.0: fromosm",
        "OUTPUT.constraints.*.cost_per_km",
        "osm",
        "Land is weighed, where it had prices for 500 kV, and only strict protection is forbidden.",
        None,
    ),
    Correction("1.0.0: route at the defaults", "TOWERS.*", "shapes", _BY_SHAPES, None),
    *corrected(
        "shapes",
        _BY_SHAPES,
        0.02,
        {
            "towers with vector rows": "BUILT_COST TOWERS.built_cost",
            "check with vector rows": "BUILT_COST FINDINGS.station_m FINDINGS.@*",
        },
    ),
    *corrected("shapes", _BY_SHAPES, 0.25, {"check with vector rows": "FINDINGS.value"}),
    *corrected("shapes", _BY_SHAPES, None, {"export with vector rows": "WORKBOOK.findings.*"}),
    *corrected(
        "sag",
        "The level equation gave too little hot sag on steep spans.",
        0.003,
        {
            "route under paper-500": "TOWERS.weight_span_m",
            "refined route with vector rows and a conductor": "TOWERS.weight_span_m",
            "towers with a conductor on hills": f"TOWERS.weight_span_m {_SAGGING}",
            "check under paper-500": _SAGGING,
            "check under miso-230": _SAGGING,
            "export under paper-500": _SAGGING_IN_BOOK,
            "export under miso-230": _SAGGING_IN_BOOK,
        },
    ),
    *corrected(
        "sag",
        "Two centimetres more sag are much of a small margin.",
        0.1,
        {
            "towers with a conductor on hills": "SPANS.margin_m",
            "check under paper-500": "SPANS.margin_m",
            "check under miso-230": "SPANS.margin_m",
            "export under paper-500": "WORKBOOK.spans.margin_m",
            "export under miso-230": "WORKBOOK.spans.margin_m",
        },
    ),
    *corrected(
        "miso",
        "A tower at the price of a typical span carried twice that, and no longer may.",
        None,
        {
            "route under miso-230": "BUILT_COST ALIGNMENT.built_cost TOWERS.*",
            "check under miso-230": "VIOLATIONS FINDINGS.*",
            "export under miso-230": "WORKBOOK.findings.* WORKBOOK.about.TOWER_TYPES.value",
        },
    ),
]


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    for release in reversed(RELEASES):  # so that no file hides an older one
        shutil.copytree(STORED / release, tmp_path / "study", dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path / "study")


def roughly(value, within):
    if isinstance(value, list):
        return [roughly(each, within) for each in value]
    if type(value) is float or (within and type(value) is int):
        return pytest.approx(value, rel=max(within, 1e-7), abs=1e-6)
    return value


def differences(found, expected, corrections):
    """By name, what was found and what was stored. The last correction that fits counts."""
    wrong = {}
    for name, value in expected.items():
        *_, within = 0, *(one.within for one in corrections if fnmatchcase(name, one.result))
        if name not in found or (within is not None and found[name] != roughly(value, within)):
            wrong[name] = found.get(name, "missing"), value
    return wrong


@pytest.mark.parametrize("title", CALLS)
def test_a_stored_call_gives_what_it_gave(title):
    call, corrections = CALLS[title], [one for one in CORRECTED if one.call == title]
    wrong = differences(replay(call), call["results"], corrections)
    assert not wrong, "\n".join(
        f"{name}: {new}, and was {old}" for name, (new, old) in wrong.items()
    )


def test_only_what_depends_on_a_cause_is_corrected():
    assert DEPENDS.keys() == CALLS.keys()
    assert {cause for causes in DEPENDS.values() for cause in causes} <= CAUSES.keys()
    for one in CORRECTED:
        names = [name for name in CALLS[one.call]["results"] if fnmatchcase(name, one.result)]
        assert one.cause in DEPENDS[one.call], one
        assert one.reason, one
        assert names, one
        assert not any(name.startswith(NEVER_CORRECTED) for name in names), one


@pytest.mark.parametrize(
    ("found", "within", "wrong"),
    [
        ({"A": 1.0, "B.x": [100.0], "B.new": [1]}, 0, []),
        ({"A": 1.0, "B.x": [100.001]}, 0, ["B.x"]),
        ({"A": 1.001, "B.x": [100.5]}, 0.01, ["A"]),
        ({"A": 1.0, "B.x": [102.0]}, 0.01, ["B.x"]),
        ({"A": 1.0, "B.x": [5.0, 6.0]}, None, []),
        ({"A": 1.0}, None, ["B.x"]),
    ],
)
def test_a_result_may_be_added_or_corrected_but_never_lost(found, within, wrong):
    corrections = [Correction("", "B.*", "", "", within)]
    assert list(differences(found, {"A": 1.0, "B.x": [100.0]}, corrections)) == wrong


def test_a_model_of_1_0_0_is_valid_and_gives_what_it_gave():
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile("clear_of_sites.model3")
    assert model.validate() == (True, [])
    given = {"SITES": layer("Point", "Point(3000 2050)"), "DISTANCE": 500, "DEM": "dem.tif"}
    (route,) = rows(run(model, **given, **ENDS, **{"route:Route": True})["route:Route"])
    assert route["cost"] == pytest.approx(7_184_433.4445)


# What format-1/study.xlsx was saved from. LibreOffice 7.4 opened it and saved the other two.
FORMAT_1 = {
    "DEM": "dem.tif",
    "START": at(450.125, 2050),
    "END": at(5450, 1650),
    "PRESET": "miso-230",
    "CONSTRAINTS_FILE": "constraints.csv",
    "CONSTRAINTS": [
        {"layer": "slope", "filter": "5..", "cost_per_km": -1.125, "notes": "-5 % or so"},
        {"layer": "line.geojson", "name": "110", "clearance_m": 18.5, "min_angle": 10},
    ],
    "FORBIDDEN": ["park.geojson", "constraints_row4.gpkg"],
    "RESOLUTION": 125,
    "EXTENT": f"500000,506000,5000500,5003500 [{UTM}]",
    "CRS": UTM,
    "HEIGHT_UNIT": 2,
    "CURRENCY": "R$",
    "BASE_COST": 1_234_567.891,
    "TOWER_TYPES": ["Light", 2.125, 90_000, "Heavy", 100, 200_000.5],
    "TOWER_HEIGHTS": [20, 0, 32.5, 9000],
    "CONDUCTOR": "517; 1.599; 115.21; 62.7; 20.8",
    "COLD_TEMPERATURE": -22.5,
    "MAX_RUN": 0,
    "REFINE": False,
    "ALIGN": True,
    "RESOLUTIONS": "150,300",
}


def filled_cells(path):
    """Later releases add empty columns and sheets, which do not count."""
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    settings = {row[:2] for row in sheets.pop("settings") if row[1] is not None}
    return settings, {
        title: [
            {n: cell for n, cell in zip(names, row, strict=True) if cell is not None}
            for row in body
        ]
        for title, (names, *body) in sheets.items()
        if body
    }


@pytest.mark.parametrize("name", ["study.xlsx", "libreoffice.xlsx", "libreoffice.ods"])
def test_a_workbook_of_format_1_opens_whole(name):
    study = shutil.copy(STORED / "format-1" / name, ".")
    assert outcome("route", {"STUDY": study}) == outcome("route", FORMAT_1)
    run("savestudy", STUDY=study, OUTPUT=Path("again.xlsx").absolute())
    assert filled_cells("again.xlsx") == filled_cells(STORED / "format-1/study.xlsx")
