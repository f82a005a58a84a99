"""Towers on the real studies, against a checker that shares no code with the plugin."""

import numpy as np
import pytest
from osgeo import gdal

from support.checker import PRESETS, violations
from support.estimates import estimate_by_geos
from support.maps import rows, run
from support.studies import DATA, FRANCONIA, andorra_pairs, needs_data, without_ends

pytestmark = needs_data
DESIGN = {"CONSTRAINTS_FILE": str(DATA / "andorra/design_constraints.csv")}
WIRES = 1_230_000 - 176_600 / 0.45  # per km: the base cost, less its tangent towers


def sound_towers(study, refine=False, dem=None):
    """The run's results, once both checks have passed its towers."""
    found = run("route", **study, REFINE=refine, TOWERS=True, ALIGNMENT=True)
    towers, (line,) = rows(found["TOWERS"]), rows(found["ALIGNMENT"])
    table = study["CONSTRAINTS_FILE"]
    assert towers, found["warnings"]
    assert violations(towers, dem or study["DEM"], PRESETS[study.get("PRESET")], table) == []
    assert towers[-1]["station_m"] == pytest.approx(1000 * line["length_km"])
    assert line["built_cost"] == found["BUILT_COST"]
    checked = run("check", **without_ends(study), INPUT=found["TOWERS"])
    assert checked["VIOLATIONS"] == 0
    assert checked["BUILT_COST"] == pytest.approx(found["BUILT_COST"], rel=1e-9)
    return found | {"line": line}


@pytest.mark.parametrize("pair", range(6))
def test_paper_500_keeps_every_rule_and_refining_never_costs(pair):
    study = andorra_pairs()[pair][0] | DESIGN | {"PRESET": "paper-500"}
    refined, plain = sound_towers(study, True), sound_towers(study)
    assert refined["BUILT_COST"] <= plain["BUILT_COST"]
    for found in (refined, plain):
        parts = estimate_by_geos(rows(found["TOWERS"]), study["DEM"], *DESIGN.values(), WIRES)
        assert found["BUILT_COST"] == pytest.approx(sum(parts.values()), rel=1e-5)


@pytest.mark.parametrize(
    ("preset", "pair"), [("miso-115", 5), ("miso-230", 4), ("miso-500", 2), ("lattice-220", 5)]
)
def test_other_voltages_keep_every_rule(preset, pair):
    assert sound_towers(andorra_pairs()[pair][0] | DESIGN | {"PRESET": preset})["BUILT_COST"] > 0


def test_two_steps_cost_no_more_than_by_cells_and_refining_saves():
    savings = []
    for study, by_cells in andorra_pairs():
        two_steps = run("route", **study, TOWERS=True)["BUILT_COST"]
        assert 0.9 * by_cells < two_steps < by_cells
        savings.append(1 - sound_towers(study, True)["BUILT_COST"] / two_steps)
    assert min(savings) >= 0
    assert np.mean(savings) >= 0.007


def test_the_checker_sends_back_towers_for_each_rule_that_they_were_spotted_without(tmp_path):
    study, layers = andorra_pairs()[0][0], DATA / "andorra/layers.gpkg"
    towers = rows(run("route", **study, TOWERS=True)["TOWERS"])
    towers = [tower | {"type": "Tangent"} if tower["angle"] > 2 else tower for tower in towers]
    (tmp_path / "strict.csv").write_text(
        "name,layer,cost_per_km,towers,clearance_m,min_angle\n"
        f"Forest,{layers}|layername=forest,forbidden,no,,\n"
        f"Roads,{layers}|layername=roads,,,40,90\n"
    )
    rules = PRESETS["paper-500"]._replace(max_span=500)
    found = "\n".join(violations(towers, study["DEM"], rules, tmp_path / "strict.csv"))
    for words in ("clears the ground", "weight span", "turns by", "run from", "long\n"):
        assert words in found
    narrow = PRESETS["miso-500"]._replace(right_of_way=30)
    found += "\n".join(violations(towers, study["DEM"], narrow))
    for words in (
        "wind span",
        "blows out",
        "from a ban",
        "where none may",
        "passes at",
        "crosses at",
    ):
        assert words in found


def test_franconia_keeps_every_rule_of_paper_500(tmp_path):
    options = "-t_srs EPSG:25832 -tr 30 30 -te 646020 5433000 710040 5650980 "
    options += "-r bilinear -ot Float32 -et 0.01"
    gdal.Warp(str(tmp_path / "dem.tif"), FRANCONIA["DEM"], options=options)
    found = sound_towers(FRANCONIA | {"PRESET": "paper-500"}, dem=tmp_path / "dem.tif")
    assert found["line"]["cost"] <= 0.955 * found["AQSPP_COST"]
