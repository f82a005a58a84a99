"""The zips, unpacked away from the checkout, through the real `qgis_process`."""

import csv
import re
import resource
import shlex
import subprocess
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateTransform, QgsProject, QgsVectorLayer
from qgis_command import QgisProcess, as_arguments

from support import studies
from support.maps import ENDS, raster, read, rows, run
from support.studies import ANDORRA, DATA, needs_data, without_ends

ROOT = Path(__file__).resolve().parents[2]


def installed(archive, folder):
    with ZipFile(archive) as opened:
        opened.extractall(folder / "plugins")
    return QgisProcess(folder / "plugins", folder / "profile")


@pytest.fixture(scope="module")
def compiled(zips, tmp_path_factory):
    return installed(zips / "powerline_router.zip", tmp_path_factory.mktemp("compiled"))


@pytest.fixture(scope="module")
def portable(zips, tmp_path_factory):
    return installed(zips / "powerline_router-portable.zip", tmp_path_factory.mktemp("portable"))


def both_routes(qgis, study, folder):
    names = {name: folder / f"{name}.gpkg" for name in ("SPP_ROUTE", "AQSPP_ROUTE")}
    assert "Engine: compiled." in str(qgis.run("powerline:route", **study, **names)["log"])
    return [rows(str(path))[0] for path in names.values()]


def assert_clear_of_forbidden_features(routes, study, folder):
    table, crs = (
        Path(study["CONSTRAINTS_FILE"]),
        QgsVectorLayer(str(folder / "SPP_ROUTE.gpkg")).crs(),
    )
    bans = [
        row
        for row in csv.DictReader(table.read_text().splitlines())
        if row["cost_per_km"] == "forbidden"
    ]
    for row in bans:
        source = QgsVectorLayer(f"{table.parent}/{row['layer']}")
        for shape in (feature.geometry() for feature in source.getFeatures()):
            shape.transform(QgsCoordinateTransform(source.crs(), crs, QgsProject.instance()))
            assert min(route["shape"].distance(shape) for route in routes) > 0.999 * float(
                row.get("buffer_m") or 0
            )


def test_no_statistics_are_left_in_or_beside_a_raster(compiled, flat, tmp_path):
    gdal.BuildVRT(str(mosaic := tmp_path / "mosaic.vrt"), [flat])
    before = mosaic.read_bytes()
    compiled.run("powerline:route", DEM_TILES=flat, COST_RASTER=mosaic, **ENDS)
    assert (mosaic.read_bytes(), list(tmp_path.glob("*.aux.xml"))) == (before, [])


@needs_data
def test_andorras_known_answers(compiled, tmp_path):
    spp, aqspp = both_routes(compiled, studies.BARE_ANDORRA, tmp_path)
    assert spp["line_cost"] == pytest.approx(studies.ANDORRA_SPP, rel=1e-9)
    assert aqspp["cost"] == pytest.approx(studies.ANDORRA_AQSPP, rel=1e-9)
    assert_clear_of_forbidden_features(both_routes(compiled, ANDORRA, tmp_path), ANDORRA, tmp_path)


@needs_data
def test_franconias_known_answers(compiled, tmp_path):
    spp, aqspp = both_routes(compiled, studies.FRANCONIA, tmp_path)
    assert spp["line_cost"] == pytest.approx(293_323_954, rel=2e-3)
    assert aqspp["cost"] == pytest.approx(299_367_032, rel=2e-3)
    assert_clear_of_forbidden_features([spp, aqspp], studies.FRANCONIA, tmp_path)


@needs_data
def test_the_papers_own_line(compiled, tmp_path):
    spp, aqspp = both_routes(compiled, studies.POCOES, tmp_path)
    assert aqspp["length_km"] == pytest.approx(328.3, rel=0.05)
    assert spp["line_cost"] <= aqspp["line_cost"] < aqspp["cost"] < spp["cost"]
    assert_clear_of_forbidden_features([spp, aqspp], studies.POCOES, tmp_path)


@needs_data
def test_the_ten_rhode_island_costs(compiled, tmp_path):
    cases = list(
        csv.DictReader((DATA / "rhode_island/expected_routes.csv").read_text().splitlines())
    )
    assert len(cases) == 10
    for index, case in enumerate(cases):
        study = {
            name.upper(): f"{case[name + '_x']},{case[name + '_y']}" for name in ("start", "end")
        }
        study["COST_RASTER"] = DATA / "rhode_island/cost_per_km.tif"
        # Starting qgis_process is slow, so only the first goes through it.
        routes = (
            rows(run("route", SPP_ROUTE=True, **study)["SPP_ROUTE"])
            if index
            else both_routes(compiled, study, tmp_path)
        )
        assert routes[0]["line_cost"] == pytest.approx(float(case["cost"]), rel=1e-6)


@needs_data
def test_the_portable_zip_runs_every_algorithm_to_the_same_costs(portable, tmp_path):
    study = ANDORRA | {"RESOLUTION": 150}  # the portable alignment is slow on finer cells
    land, layers = without_ends(study), f"{DATA}/andorra/layers.gpkg|layername="
    (tmp_path / "pairs.csv").write_text("from,to\n1,2\n3,1\n")
    line = {"INPUT": tmp_path / "portable_route_ALIGNMENT.gpkg"} | land
    links = {"SUBSTATIONS": layers + "substations", "PAIRS": tmp_path / "pairs.csv"} | land
    for name, inputs, outputs in [
        ("route", study, ["SPP_ROUTE.gpkg", "AQSPP_ROUTE.gpkg", "ALIGNMENT.gpkg", "TOWERS.gpkg"]),
        ("costmap", land, ["COST_MAP.tif"]),
        ("evaluate", line, ["OUTPUT.gpkg"]),
        ("towers", line, ["TOWERS.gpkg"]),
        ("corridor", study, ["EXTRA_COST.tif"]),
        ("alternatives", study, ["OUTPUT.gpkg"]),
        ("connections", links, ["OUTPUT.gpkg"]),
        ("resolutions", study, ["OUTPUT.gpkg"]),
    ]:
        ours, theirs = (
            {Path(file).stem: str(tmp_path / f"{engine}_{name}_{file}") for file in outputs}
            for engine in ("portable", "compiled")
        )
        assert "Engine: portable" in str(portable.run(f"powerline:{name}", **inputs, **ours)["log"])
        run(name, **inputs, **theirs)
        for paths in zip(ours.values(), theirs.values(), strict=True):
            found, expected = (
                read(path).ravel()[::7]
                if path.endswith(".tif")
                else [row["cost"] for row in rows(path)]
                for path in paths
            )
            assert len(found)
            assert found == pytest.approx(expected, rel=1e-9, nan_ok=True)
    table = portable.run(
        "powerline:addconstraint", LAYER=layers + "caves", OUTPUT=tmp_path / "t.csv"
    )
    assert "layername=caves" in Path(table["OUTPUT"]).read_text()


@pytest.mark.parametrize(
    ("name", "failure"),
    [
        ("powerline_router.zip", "ModuleNotFoundError('No module named scipy')"),
        ("powerline_router-portable.zip", "ValueError('numpy.dtype size changed')"),
    ],
)
def test_a_whole_run_with_scipy_missing_or_broken(zips, tmp_path, name, failure):
    qgis = installed(zips / name, tmp_path)
    (tmp_path / "scipy.py").write_text(f"raise {failure}")
    qgis.environment["PYTHONPATH"] = str(tmp_path)
    probe = subprocess.run(["python3", "-c", "import scipy"], env=qgis.environment)
    assert probe.returncode
    heights = (100 + 15 * np.sin(np.indices((40, 60)).sum(axis=0) / 6)).astype(np.float32)
    heights[18:21, 28:32] = heights[5, 7] = np.nan
    study = ENDS | {"DEM": raster(tmp_path / "voids.tif", heights)}
    layers = ["SPP_ROUTE", "AQSPP_ROUTE", "ALIGNMENT", "TOWERS"]
    files = {layer: tmp_path / f"{layer}.gpkg" for layer in layers}
    qgis.run("powerline:route", **study, **files, REPORT=tmp_path / "report.html")
    with_scipy = run("route", **study, **dict.fromkeys(layers, True))
    for layer, path in files.items():
        costs = [row["cost"] for row in rows(str(path))]
        assert costs
        assert costs == pytest.approx([row["cost"] for row in rows(with_scipy[layer])])
    assert "Tower schedule" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_portable_zip_meets_the_repositorys_rules(zips):
    with ZipFile(path := zips / "powerline_router-portable.zip") as archive:
        names = archive.namelist()
    assert path.stat().st_size < 25e6
    assert {name.split("/")[0] for name in names} == {"powerline_router"}
    assert {
        f"powerline_router/{name}" for name in ("metadata.txt", "__init__.py", "LICENSE")
    } < set(names)
    assert not [
        name for name in names if re.search(r"\.(so|pyd|dll|pyc)$|tests|__pycache__|/\.", name)
    ]


def test_the_example_model(portable, tmp_path):
    made = portable.run("powerline:sample", OUTPUT=tmp_path)
    inputs = {"SITES": f"{tmp_path}/layers.gpkg|layername=towns", "DEM": tmp_path / "dem.tif"}
    inputs |= {
        "DISTANCE": 500,
        "START": made["START"],
        "END": made["END"],
        "route:Route": tmp_path / "route.gpkg",
    }
    done = portable.call(
        "run", str(ROOT / "resources/models/clear_of_sites.model3"), *as_arguments(inputs)
    )
    assert done.returncode == 0, done.stdout + done.stderr
    (route,) = rows(str(tmp_path / "route.gpkg"))
    assert min(route["shape"].distance(town["shape"]) for town in rows(inputs["SITES"])) > 480


def test_the_manuals_commands(compiled, tmp_path):
    page = (ROOT / "docs/command-line.md").read_text(encoding="utf-8").replace("\\\n", " ")
    commands, said = re.findall(r"^qgis_process (.*)$", page, re.M), ""
    assert len(commands) >= 5
    for command in commands:
        done = compiled.call(*shlex.split(command), cwd=tmp_path)
        assert done.returncode == 0, done.stdout + done.stderr
        said += done.stdout
    for cost in re.findall(r"\d\d,\d{3},\d{3}", page):
        assert cost in said
    assert "Tower schedule" in (tmp_path / "study/report.html").read_text(encoding="utf-8")


def test_a_vast_grid_is_refused_under_a_memory_cap(compiled, sample):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    done = compiled.call(
        "run", "powerline:route", *as_arguments(sample | {"RESOLUTION": 0.06}), preexec_fn=cap
    )
    assert done.returncode == 1
    assert re.search(
        r"100,00[\d.]+ million cells.*holds [\d.]+ million. Set RESOLUTION.* to \d", done.stderr
    )
