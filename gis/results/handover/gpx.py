"""GPX 1.1, for the field: a waypoint at the foot of each tower, and a track through them."""

from __future__ import annotations

from pathlib import Path

from .elements import Element, document, element
from .placed import Handover


def write_gpx(path: Path, handover: Handover) -> None:
    def point(kind: str, place: list[float], *more: Element) -> Element:
        longitude, latitude, ground = place
        height = [element("ele", f"{ground:.3f}")] if handover.study.inputs.dem else []
        return element(kind, *height, *more, lat=f"{latitude:.9f}", lon=f"{longitude:.9f}")

    waypoints, tracks = [], []
    for line in handover.lines:
        places = handover.in_degrees(line.feet).tolist()
        for label, facts, tower, place in zip(
            line.labels, line.tower_facts(), line.spotting.towers, places
        ):
            name = element("name", handover.name_of(line, label))
            about = element("desc", "; ".join(map(": ".join, facts)))
            waypoints.append(point("wpt", place, name, about, element("type", tower.kind)))
        # Not a route, of which many receivers keep only the first points.
        course = element("trkseg", *(point("trkpt", place) for place in places))
        tracks.append(element("trk", element("name", line.name), course))
    about = element("desc", " ".join(handover.remarks()))
    root = element(
        "gpx",
        element("metadata", element("name", handover.title), about),
        *waypoints,
        *tracks,
        xmlns="http://www.topografix.com/GPX/1/1",
        version="1.1",
        creator=handover.product,
    )
    path.write_bytes(document(root))
