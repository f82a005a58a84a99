"""The real studies, which are read in place and are not part of the repository."""

import csv
import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("POWERLINE_DATA") or Path(__file__).resolve().parents[3] / "shared/data")
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"no real studies in {DATA}")

BARE_ANDORRA = {
    "DEM": str(DATA / "andorra/dem.tif"),
    "START": "376185,4704698 [EPSG:25831]",
    "END": "396069,4711194 [EPSG:25831]",
}
ANDORRA = BARE_ANDORRA | {"CONSTRAINTS_FILE": str(DATA / "andorra/constraints.csv")}
ANDORRA_SPP, ANDORRA_AQSPP = 28_325_618.73, 29_152_508.72  # with the DEM alone
FRANCONIA = {
    "DEM": str(DATA / "franconia/dem_degrees.tif"),
    "CONSTRAINTS_FILE": str(DATA / "franconia/constraints.csv"),
    "CRS": "EPSG:25832",
    "RESOLUTION": 30,
    "EXTENT": "646020,710040,5433000,5650980 [EPSG:25832]",
    "START": "650505,5647005 [EPSG:25832]",
    "END": "705495,5437005 [EPSG:25832]",
}
POCOES = {
    "DEM": str(DATA / "pocoes/dem_degrees.tif"),
    "CONSTRAINTS_FILE": str(DATA / "pocoes/constraints.csv"),
    "START": "-40.384987,-14.515368 [EPSG:4674]",
    "END": "-40.193452,-17.343701 [EPSG:4674]",
}


def without_ends(study):
    return {name: value for name, value in study.items() if name not in ("START", "END")}


def andorra_pairs():
    """Each pair's parameters, and the estimate that version 1.0.0's towers come to."""
    with (DATA / "andorra/pairs.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    return [
        (ANDORRA | {"START": f"{start} [EPSG:25831]", "END": f"{end} [EPSG:25831]"}, float(cost))
        for start, end, cost in rows
    ]
