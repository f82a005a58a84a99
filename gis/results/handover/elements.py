"""XML in which every string is escaped unless it was built here."""

from __future__ import annotations

import html

from ..publishing.table_formats import legal_in_xml

# A reader would turn these into spaces in an attribute.
_BLANKS = {ord(blank): f"&#{ord(blank)};" for blank in "\t\n\r"}


class Element(str):
    """Text that is already XML."""


def element(name: str, /, *children: object, **attributes: object) -> Element:
    pairs = "".join(f' {key}="{_escaped(value)}"' for key, value in attributes.items())
    inner = "".join(f"\n{c}" if isinstance(c, Element) else _escaped(c) for c in children)
    return Element(f"<{name}{pairs}>{inner}</{name}>")


def document(root: Element) -> bytes:
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n'.encode()


def _escaped(value: object) -> str:
    return html.escape(legal_in_xml(str(value))).translate(_BLANKS)
