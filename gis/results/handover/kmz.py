"""KMZ, for Google Earth. Not every QGIS has GDAL's driver that keeps heights."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable
from pathlib import Path

from ....core.common.arrays import Floats
from ....core.common.language import figure, tr
from ..publishing.tables_out import write_kmz_of
from .elements import Element, document, element
from .placed import HandedLine, Handover

# Colours are alpha, blue, green, red.
_STYLES = {
    "suspension": ("ffffffff", 3, 0.5),
    "strain": ("ff3fd2ff", 4, 0.8),
    "conductor": ("ff2a7fff", 2, 0),
    "cable": ("ff9e17b5", 5, 0.9),
    "centre": ("b0ffffff", 1, 0),
    "crossing": ("ffffc864", 1, 0.5),
}


def write_kmz(path: Path, handover: Handover) -> None:
    content = element(
        "Document",
        element("name", handover.title),
        _description(handover.remarks()),
        *(_style(name, *look) for name, look in _STYLES.items()),
        *(_line(line, handover) for line in handover.lines),
    )
    root = element("kml", content, xmlns="http://www.opengis.net/kml/2.2")
    write_kmz_of(path, document(root))


def _style(name: str, colour: str, width: int, size: float) -> Element:
    tint = element("color", colour)
    return element(
        "Style",
        element("IconStyle", tint, element("scale", size)),
        element("LabelStyle", element("scale", 0.7)),
        element("LineStyle", tint, element("width", width)),
        # The usual balloon would show the name as HTML.
        element("BalloonStyle", element("text", "$[description]")),
        id=name,
    )


def _description(lines: Iterable[str]) -> Element:
    """Its text is HTML, inside XML."""
    return element("description", f"<p>{'<br/>'.join(map(html.escape, lines))}</p>")


def _coordinates(degrees: Floats) -> Element:
    listed = " ".join(f"{x:.9f},{y:.9f},{z:.3f}" for x, y, z in degrees.reshape(-1, 3).tolist())
    return element("coordinates", listed)


def _placemark(name: str, facts: Iterable[tuple[str, str]], style: str, shape: Element) -> Element:
    about = _description([name, *map(": ".join, facts)])
    return element(
        "Placemark", element("name", name), about, element("styleUrl", f"#{style}"), shape
    )


def _draped(degrees: Floats) -> Element:
    return element("LineString", element("tessellate", 1), _coordinates(degrees))


def _line(line: HandedLine, handover: Handover) -> Element:
    spotting, has_ground = line.spotting, handover.study.inputs.dem is not None
    mode = element("altitudeMode", "absolute" if has_ground else "relativeToGround")
    tops = handover.in_degrees(line.tops)
    towers = [
        _placemark(
            label,
            facts,
            "strain" if tower.strain_reason else "suspension",
            element("Point", element("extrude", 1), mode, _coordinates(top)),
        )
        for label, facts, tower, top in zip(line.labels, line.tower_facts(), spotting.towers, tops)
        if tower.height
    ]
    spans = [
        _placemark(
            " – ".join(line.labels[index : index + 2]),
            [(tr("Span (m)"), figure(spotting.spans[index].length, 1))],
            "conductor",
            element(
                "MultiGeometry", *(element("LineString", mode, _coordinates(p)) for p in phases)
            ),
        )
        for index, phases in zip(line.strung, handover.in_degrees(line.conductors))
    ]
    cables = [
        _placemark(tr("Cable"), [], "cable", _draped(handover.in_degrees(course)))
        for course in line.cables
    ]
    cables += [
        _placemark(tr("Transition"), [], "cable", element("Point", _coordinates(top)))
        for top in tops[spotting.is_transition]
    ]
    crossings = [
        _placemark(
            name,
            [
                (tr("Angle (°)"), figure(crossing.angle, 1)),
                (tr("Clearance (m)"), figure(crossing.clearance, 1))
                if math.isfinite(crossing.clearance)
                else (tr("Type"), tr("Cable")),
            ],
            "crossing",
            element("Point", _coordinates(place)),
        )
        for name, crossing, place in zip(
            line.crossing_names, spotting.crossings, handover.in_degrees(line.crossings.points)
        )
    ]
    folders = {tr("Towers"): towers, tr("Conductors"): spans, tr("Crossings"): crossings}
    folders[tr("Cable")] = cables
    return element(
        "Folder",
        element("name", line.name),
        _placemark(tr("Centre line"), [], "centre", _draped(tops)),
        *(element("Folder", element("name", name), *own) for name, own in folders.items() if own),
    )
