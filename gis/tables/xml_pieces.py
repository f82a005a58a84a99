"""The elements of a workbook's XML, found as text, so that only the wanted ones are parsed."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from zipfile import ZipFile

from qgis.PyQt.QtCore import QXmlStreamReader

from ...core.common.language import tr

PREFIX = r"(?:[\w.-]+:)?"
_AT_ONCE = 2**17  # characters


@dataclass
class Node:
    """Its tag and its attributes' names have no prefix."""

    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    content: list[Node | str] = field(default_factory=list)

    def find(self, *tags: str) -> Iterator[Node]:
        for child in self.content:
            if isinstance(child, Node):
                yield from [child] if child.tag in tags else child.find(*tags)

    def text(self) -> str:
        if self.tag in ("annotation", "rPh"):  # comments and phonetic guides
            return ""
        if self.tag == "s":
            return " " * int(self.attributes.get("c", 1))
        inner = "".join(part if isinstance(part, str) else part.text() for part in self.content)
        return inner + "\n" if self.tag == "p" else inner


def pieces(archive: ZipFile, member: str, *tags: str) -> Iterator[tuple[str, str]]:
    """Each of these elements' tag, and the text from its start to the start of the next."""
    with archive.open(member) as raw:
        is_wide = raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        raw.seek(0)
        stream = io.TextIOWrapper(raw, "utf-16" if is_wide else "utf-8-sig")
        text, tag, start = stream.read(_AT_ONCE), "", None
        root = re.search(r"<([\w.:-]+)[^>]*?(/?)>", re.sub("(?s)<!--.*?-->", "", text))
        while True:
            # A search for a fixed text is many times faster, and a file keeps to one prefix.
            if start is None and (first := re.search(f"<{PREFIX}(?={_any_of(tags)})", text)):
                start = re.compile(re.escape(first[0]) + _any_of(tags))
            last = 0
            for found in start.finditer(text, bool(tag)) if start else ():
                if tag:
                    yield tag, text[last : found.start()]
                tag, last = found[1], found.start()
            text = text[last:]
            if not (more := stream.read(max(_AT_ONCE, len(text)))):
                break
            text += more
    if not (root and (root[2] or f"</{root[1]}" in text)):
        raise ValueError(tr("it is cut short"))
    if tag:
        yield tag, text


def elements(archive: ZipFile, member: str, tag: str) -> Iterator[Node]:
    return (parsed(text) for _, text in pieces(archive, member, tag))


def parsed(text: str, with_content: bool = True) -> Node:
    """The element that the text starts with."""
    reader, open_nodes = QXmlStreamReader(text.encode()), [Node("")]
    reader.setNamespaceProcessing(False)  # prefixes are declared outside the piece
    while not reader.atEnd():
        reader.readNext()
        if reader.isStartElement():
            node = Node(str(reader.qualifiedName()).rpartition(":")[2])
            for attribute in reader.attributes():
                name = str(attribute.qualifiedName()).rpartition(":")[2]
                node.attributes.setdefault(name, str(attribute.value()))
            if not with_content:
                return node
            open_nodes[-1].content.append(node)
            open_nodes.append(node)
        elif reader.isEndElement():
            node = open_nodes.pop()
            if len(open_nodes) == 1:
                return node
        elif reader.isCharacters():
            open_nodes[-1].content.append(str(reader.text()))
    raise ValueError(reader.errorString())


def _any_of(tags: tuple[str, ...]) -> str:
    return rf"({'|'.join(tags)})[\s/>]"
