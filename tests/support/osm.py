"""OpenStreetMap files made for a test, and what `fromosm` makes of them."""

import csv
from pathlib import Path
from xml.sax.saxutils import quoteattr

from qgis.core import QgsGeometry, QgsPointXY

from .maps import rows, run


class Extract:
    """Places are in hundredths of a degree east and north of 3° E, 45° N."""

    def __init__(self, step=1):
        self._elements, self._step, self._last = {"node": [], "way": [], "relation": []}, step, 0

    def _add(self, kind, place, members, tags):
        self._last += self._step
        pairs = "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())
        self._elements[kind].append(f'<{kind} id="{self._last}"{place}>{members}{pairs}</{kind}>')
        return self._last

    def node(self, x, y, **tags):
        return self._add("node", f' lon="{3 + x / 100:.7f}" lat="{45 + y / 100:.7f}"', "", tags)

    def way(self, *points, **tags):
        ids = {point: self.node(*point) for point in dict.fromkeys(points)}
        return self._add("way", "", "".join(f'<nd ref="{ids[p]}"/>' for p in points), tags)

    def square(self, x, y, side, **tags):
        return self.way((x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y), **tags)

    def relation(self, roles, **tags):
        members = (f'<member type="way" ref="{way}" role="{role}"/>' for way, role in roles.items())
        return self._add("relation", "", "".join(members), tags)

    def save(self, path):
        body = "\n".join(line for lines in self._elements.values() for line in lines)
        head = '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">'
        path.write_text(f"{head}\n{body}\n</osm>\n", encoding="utf-8")
        return path


def features(made, name):
    return rows(f"{made['OUTPUT']}/layers.gpkg|layername={name}")


def names(made, name):
    return sorted(row["name"] for row in features(made, name))


def table(made):
    with Path(made["CONSTRAINTS_FILE"]).open(encoding="utf-8-sig") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def made_from(osm, folder):
    return run("fromosm", INPUT=osm.save(folder / "a.osm"), OUTPUT=folder / "out")


def covers(made, layer, *places):
    """Places are in degrees."""
    whole = QgsGeometry.unaryUnion([row["shape"] for row in features(made, layer)])
    return [whole.contains(QgsPointXY(*place)) for place in places]


def at(*places):
    return [(3 + x / 100, 45 + y / 100) for x, y in places]
