"""LandXML 1.2: towers as points, and each line as an alignment with its profile."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path

import numpy as np

from ....core.common.arrays import Floats, pairwise
from ....core.common.language import tr
from ....core.spotting.mixed import overhead_runs
from ...common.crs import Crs, label_of
from .elements import Element, document, element
from .placed import HandedLine, Handover

_UNITS = ("areaUnit", "volumeUnit", "temperatureUnit", "pressureUnit")  # the schema requires them
_METRIC = dict(zip(_UNITS, ("squareMeter", "cubicMeter", "celsius", "milliBars")))
_IMPERIAL = dict(zip(_UNITS, ("squareFoot", "cubicYard", "fahrenheit", "inHG")))


def write_landxml(path: Path, handover: Handover) -> None:
    crs, now = handover.study.grid.crs, datetime.now()
    kind, units = ("Metric", _METRIC) if handover.unit == "meter" else ("Imperial", _IMPERIAL)
    authority, _, code = crs.authid().partition(":")
    known = {"epsgCode": code} if authority == "EPSG" else {}
    wkt = crs.toWkt(Crs.WktVariant.WKT1_GDAL)  # the kind of the schema's time
    root = element(
        "LandXML",
        element("Units", element(kind, linearUnit=handover.unit, **units)),
        element("CoordinateSystem", name=label_of(crs), **known, ogcWktCode=wkt),
        element("Project", name=handover.title, desc=" ".join(handover.remarks())),
        element("Application", name=handover.product),
        *(_towers(line, handover) for line in handover.lines),
        element("Alignments", *(_alignment(line, handover) for line in handover.lines)),
        xmlns="http://www.landxml.org/schema/LandXML-1.2",
        version="1.2",
        date=f"{now:%Y-%m-%d}",
        time=f"{now:%H:%M:%S}",
    )
    path.write_bytes(document(root))


def _listed(values: Floats) -> str:
    return " ".join(f"{value:.4f}" for value in values.ravel().tolist())


def _towers(line: HandedLine, handover: Handover) -> Element:
    places = handover.in_map_units(line.feet)[:, [1, 0, 2]]  # northing first
    points = (
        element("CgPoint", _listed(place), name=handover.name_of(line, label), desc=tower.kind)
        for label, tower, place in zip(line.labels, line.spotting.towers, places)
    )
    return element("CgPoints", *points, name=line.name)


def _alignment(line: HandedLine, handover: Handover) -> Element:
    unit, spotting, [ground] = handover.metres_per_unit, line.spotting, line.grounds()
    legs = (
        element(
            "Line",
            element("Start", _listed(tail)),
            element("End", _listed(head)),
            staStart=f"{tower.station / unit:.4f}",
            length=f"{span.length / unit:.4f}",
        )
        for (tail, head), tower, span in zip(
            pairwise(line.feet[:, [1, 0]]), spotting.towers, spotting.spans
        )
    )
    surface = np.column_stack([ground.stations, ground.points[:, 2]]) / unit
    wires, runs = [], overhead_runs(spotting.kinds)
    for number, run in enumerate(runs, 1):
        stations = np.unique(spotting.hanging.stations_along_spans()[run.start : run.stop - 1])
        wire = np.column_stack([stations, spotting.conductor_at(stations)]) / unit
        name = tr("Conductor") + f" {number}" * (len(runs) > 1)
        wires.append(element("ProfAlign", *(element("PVI", _listed(p)) for p in wire), name=name))
    profile = element(
        "Profile",
        element(
            "ProfSurf", element("PntList2D", _listed(surface)), name=tr("Ground"), state="existing"
        ),
        *wires,
        name=line.name,
    )
    return element(
        "Alignment",
        element("CoordGeom", *legs),
        profile,
        name=line.name,
        length=f"{spotting.stations[-1] / unit:.4f}",
        staStart=0,
    )
