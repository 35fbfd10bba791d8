"""Parses XML and JSON within limits, with every name in lower case."""

from __future__ import annotations

import json
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, fromstring

MAX_NODES = 1_000_000


def _check_count(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise ValueError(f"it is past the limit of {MAX_NODES:,} elements; export fewer objects")


def parse_xml(text: str) -> Element:
    _check_count(text.count("<") - text.count("</") + text.count("=") // 20)
    try:
        root: Element = fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise ValueError("XML that may have entities is not read; remove its DOCTYPE") from None
    except ParseError as error:
        raise ValueError(f"the XML is cut off or damaged: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()  # without its namespace
        element.attrib = {name.lower(): value for name, value in element.attrib.items()}
    return root


def parse_json(text: str) -> Any:
    _check_count(text.count("{") + text.count("[") + text.count(",") // 20)
    try:
        return json.loads(text, object_pairs_hook=lambda pairs: {k.lower(): v for k, v in pairs})
    except RecursionError:
        raise ValueError("the JSON is nested past the limit") from None
    except ValueError as error:
        raise ValueError(f"the JSON is cut off or damaged: {error}") from None
