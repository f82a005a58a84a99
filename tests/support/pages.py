"""A report, read back as a tree by the standard library's HTML parser."""

import base64
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import TreeBuilder

import numpy as np
from qgis.PyQt.QtGui import QImage

from support.maps import run


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree, self.open = TreeBuilder(), []

    def handle_starttag(self, tag, attributes):
        if tag not in ("meta", "wbr"):
            self.tree.start(tag, dict(attributes))
            self.open.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag
        self.tree.end(tag)

    def handle_data(self, data):
        self.tree.data(data)


class Page:
    """Runs an algorithm, and holds its report."""

    def __init__(self, algorithm, **parameters):
        self.results = run(algorithm, REPORT=True, **parameters)
        self.source = Path(self.results["REPORT"]).read_text(encoding="utf-8")
        parser = _Parser()
        parser.feed(self.source)
        assert not parser.open
        self.root = parser.tree.close()
        self.body = self.root.find("body")

    @property
    def front(self):
        return styled(self.body, "front")[0]

    @property
    def map(self):
        return styled(self.body, "map")[0]

    @property
    def headings(self):
        return [text(heading) for heading in self.body.iter("h2")]

    @property
    def key_figures(self):
        return {text(name): text(value) for name, value in self.front.find("dl")}

    def section(self, title):
        (found,) = [s for s in self.body.iter("section") if text(s[0]).partition(":")[0] == title]
        return found

    def records(self, title):
        """The rows of a section's first table, each by the names of the columns."""
        header, *rows = cells(self.section(title).find("table"))
        return [dict(zip(header, row, strict=True)) for row in rows]

    def named(self, title):
        """The same rows, each under its first cell."""
        return {name: rest for name, *rest in cells(self.section(title).find("table"))[1:]}


def text(element):
    return "".join(element.itertext())


def cells(table):
    return [[text(cell) for cell in row] for row in table.iter("tr")]


def styled(element, style):
    return [each for each in element.iter() if style in each.get("class", "").split()]


def number(shown):
    return float(shown.split()[0].replace(",", ""))


def numbers_in(attribute):
    return np.array(re.findall(r"-?\d+\.?\d*", attribute), float)


def colour_at(image, x, y):
    """Of an SVG image, in the drawing's units."""
    y -= float(image.get("y", 0))
    picture = QImage.fromData(base64.b64decode(image.get("href").partition(",")[2]))
    across = (x - float(image.get("x", 0))) / float(image.get("width")) * picture.width()
    down = y / float(image.get("height")) * picture.height()
    return picture.pixelColor(int(across), int(down)).name()


def key_colours(figure):
    """By name, the first colour of each of a legend's swatches."""
    swatches = [key for key in styled(figure, "key") if key[0].tag == "i"]
    return {text(key): re.search(r"#\w+|none", key[0].get("style"))[0] for key in swatches}
