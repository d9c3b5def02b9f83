"""XML parsed within limits, with no entities, and with the line of each element."""

from __future__ import annotations

import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from workbench.data import limits
from workbench.errors import InputError


class _Builder(TreeBuilder):
    """Drops namespaces and attributes, and gives each element its line as the attribute "line"."""

    def __init__(self, label: str) -> None:
        super().__init__()
        self.label = label
        self.expat: Any = None
        self.count = self.depth = self.first_line = 0

    def start(self, tag: Any, attrs: dict[Any, Any], /) -> Element:
        self.count += 1
        self.depth += 1
        if self.count > limits.MAX_XML_ELEMENTS or self.depth > limits.MAX_XML_DEPTH:
            raise InputError(
                f"{self.label} has more than {limits.MAX_XML_ELEMENTS:,} elements, or nests them "
                f"more than {limits.MAX_XML_DEPTH} deep; split it"
            )
        name = tag.rpartition("}")[2]
        line = {"line": str(self.first_line + self.expat.CurrentLineNumber)}
        return super().start(name, line if self.depth <= 3 else {})

    def end(self, tag: Any, /) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])


def parse_xml(text: str, label: str) -> Element:
    """Return the root of a document. Its children and theirs know their lines."""
    if len(text) > limits.MAX_XML_BYTES:
        raise InputError(f"{label} is larger than {limits.MAX_XML_BYTES / 1e6:g} MB; split it")
    builder = _Builder(label)
    parser = DefusedXMLParser(target=builder, forbid_dtd=True)
    builder.expat = parser.parser
    body = text.lstrip()
    builder.first_line = len(re.findall("\n", text[: len(text) - len(body)]))
    try:
        parser.feed(body)
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError(
            f"{label} has a DOCTYPE or entities, which ThermoML does not use; remove them"
        ) from None
    except ParseError as error:
        raise InputError(f"{label} is not well-formed XML ({error}); fetch it again") from None
    return root


def text(element: Element | None, path: str) -> str:
    """Return the text of an element's first descendant on a path, or ""."""
    return "" if element is None else " ".join((element.findtext(path) or "").split())


def texts(element: Element, path: str) -> list[str]:
    """Return the distinct texts of all descendants on a path, without the blank ones."""
    return list(dict.fromkeys(filter(None, (text(item, ".") for item in element.findall(path)))))


def numbered(parent: Element, tag: str, key: str, like: Element) -> Element | None:
    """Return the child that bears the same number as `like`."""
    number = like.findtext(key, "").strip()
    for child in parent.findall(tag):
        if child.findtext(key, "").strip() == number:
            return child
    return None
