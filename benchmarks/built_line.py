"""Andorra's longest built line against ours, between its own ends and on the same model."""

import json
from pathlib import Path

from measure import Bench, show
from osgeo import ogr

from powerline_router.gis.sources.constraints import read_constraints
from support.studies import ANDORRA, DATA


def compare(bench: Bench) -> None:
    layers = ogr.Open(str(DATA / "andorra/layers.gpkg"))
    built = max(layers.GetLayerByName("power_lines"), key=lambda line: line.geometry().Length())
    shape = ogr.ForceToLineString(built.geometry())
    table = read_constraints(Path(ANDORRA["CONSTRAINTS_FILE"]), print)
    rows = [row.moved_to(None).cells() for row in table]
    for row in rows:
        if row["layer"].endswith("power_lines"):
            row["filter"] = f"$id != {built.GetFID()}"  # a line does not cross itself
    study = {"DEM": ANDORRA["DEM"], "CONSTRAINTS": json.dumps(rows)}
    ends = {
        name: "{},{}".format(*shape.GetPoints()[at]) for name, at in (("START", 0), ("END", -1))
    }
    files = {name: bench.folder / f"{name}.gpkg" for name in ("OUTPUT", "AQSPP_ROUTE", "ALIGNMENT")}
    source = f"{DATA}/andorra/layers.gpkg|layername=power_lines|subset=fid = {built.GetFID()}"
    bench.qgis.run("powerline:evaluate", INPUT=source, OUTPUT=files["OUTPUT"], **study)
    ours = {name: files[name] for name in ("AQSPP_ROUTE", "ALIGNMENT")}
    bench.qgis.run("powerline:route", **study, **ends, **ours)
    print(f"OpenStreetMap way {built['osm_id']}, {built['voltage']} V\n")
    columns, found = ["method", "cost", "length_km", "angle_points", "forbidden_km"], []
    for path in files.values():
        result = ogr.Open(str(path))
        values = result.GetLayer().GetNextFeature().items()
        found.append([values.get(column, 0.0) for column in columns])
    show(columns, found)


BENCHMARKS = {"andorra": compare}
