"""Parses XML and JSON within limits, with every name in lower case."""

from __future__ import annotations

import json
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

MAX_NODES, MAX_DEPTH = 1_000_000, 50


def _check_count(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise ValueError(f"it is past the limit of {MAX_NODES:,} elements; export fewer objects")


def parse_xml(text: str) -> Element:
    _check_count(text.count("<") - text.count("</") + text.count("=") // 20)
    builder, parser, depth = TreeBuilder(), expat.ParserCreate("utf-8"), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise ValueError(f"the XML is nested past the limit of {MAX_DEPTH} levels")
        builder.start(tag.lower(), {name.lower(): value for name, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.lower())

    def refuse(*_: object) -> None:
        raise ValueError("XML with entities is not read; remove its DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise ValueError(f"the XML is cut off or damaged: {error}") from None
    return builder.close()


def parse_json(text: str) -> Any:
    _check_count(text.count("{") + text.count("[") + text.count(",") // 20)
    try:
        return json.loads(text, object_pairs_hook=lambda pairs: {k.lower(): v for k, v in pairs})
    except RecursionError:
        raise ValueError("the JSON is nested past the limit") from None
    except ValueError as error:
        raise ValueError(f"the JSON is cut off or damaged: {error}") from None
