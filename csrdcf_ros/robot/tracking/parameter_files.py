"""Reads tracker settings from a ROS 2 parameter file, or from plain YAML."""

from __future__ import annotations

import array
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import yaml

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.settings import Setting
from csrdcf_ros.core.text import read_bytes, suggestion, warn
from csrdcf_ros.robot.tracking.settings import NodeSettings

MAX_FILE_BYTES = 1 << 20
NODE_NAME = "csrdcf_tracker"
_SECTION = "ros__parameters"
_OTHER_NODES = tuple(
    f"/csrdcf_{name}" for name in ("follower", "gimbal", "mavlink", "verifier", "web")
)
_MAX_DEPTH = 12
_DROPPED = "scale_first_share", "colour_anchor_rate"  # stored files have them; they never act


class _Loader(yaml.SafeLoader):
    """Reads 1e-2 as a number, as ROS does, and like ROS takes no aliases."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            raise ValueError("YAML aliases are not allowed in a parameter file")
        return super().compose_node(parent, index)

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen: dict[str, Any] = {}
        for key, value in node.value:
            if seen.setdefault(str(key.value), value.value) != value.value:
                raise ValueError(f"line {key.start_mark.line + 1}: {key.value} is given twice")
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)


def _sections(tree: Any, path: str = "", depth: int = 0) -> dict[str, Any]:
    """Every `ros__parameters` block, by the name of its node."""
    found: dict[str, Any] = {}
    for key, value in tree.items() if isinstance(tree, dict) and depth < _MAX_DEPTH else ():
        if str(key).lower() != _SECTION:
            found |= _sections(value, f"{path}/{str(key).strip('/')}", depth + 1)
        elif isinstance(value, dict):
            found[path] = value
        else:
            raise ValueError(f"{_SECTION} holds no settings; are they indented below it?")
    return found


def _document(text: str | bytes) -> dict[Any, Any]:
    try:
        documents = [each for each in yaml.load_all(text, _Loader) if each is not None]
    except yaml.reader.ReaderError as error:
        raise ValueError(f"it is not plain text ({error.reason}); save it as UTF-8") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(f"not valid YAML: {error}") from None
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise ValueError("expected one YAML document of `name: value` lines")
    return documents[0]


def section_of(text: str | bytes, node: str) -> dict[str, Any]:
    """The parameters under a node's own name, in any namespace."""
    sections = _sections(_document(text))
    own = [values for name, values in sections.items() if name.endswith(f"/{node}")]
    return own[0] if own else {}


def parse_parameters(text: str | bytes) -> dict[str, Any]:
    """The tracker node's parameters: those for all nodes, overridden by its own."""
    document = _document(text)
    sections = _sections(document)
    if not sections:
        return {str(name).lower(): value for name, value in document.items()}
    sections = {name: each for name, each in sections.items() if not name.endswith(_OTHER_NODES)}
    if not sections:
        return {}
    shared = [name for name in sections if name.endswith("*")]
    own = [name for name in sections if name.lower().endswith("/" + NODE_NAME)]
    own = own or [name for name in sections if name not in shared and len(sections) == 1]
    if len(own) > 1 or not shared + own:
        raise ValueError(f"expected one section for {NODE_NAME}, but found {', '.join(sections)}")
    return {str(k).lower(): v for name in shared + own for k, v in sections[name].items()}


def unknown_parameters(given: Collection[str], known: Collection[str]) -> list[str]:
    """Give a warning for each name that nothing reads, unless a release has stored it."""
    return [
        f"unknown parameter {name[:100]!r} is ignored{suggestion(name, known)}"
        for name in given
        if name not in known and name not in _DROPPED and not name.startswith("qos_overrides")
    ]


def typed(setting: Setting, value: Any) -> Any:
    """YAML reads a camera's or a class's number as one, and several classes as a list."""
    if not isinstance(setting.default, str):
        return value
    if isinstance(value, list | tuple | array.array) and all(type(v) in (int, str) for v in value):
        return ",".join(map(str, value))
    return str(value) if type(value) is int else value


def config_from(values: Mapping[str, Any]) -> TrackerConfig:
    """The `preset`, changed by whichever of the values are tracker settings."""
    changes = {name: values[name] for name in TrackerConfig.describe() if name in values}
    return TrackerConfig.preset(values.get("preset", "default"), **changes)


def load_node_settings(path: Path) -> NodeSettings:
    try:
        values = parse_parameters(read_bytes(path, MAX_FILE_BYTES))
        described = NodeSettings.describe()
        return NodeSettings(
            **{n: typed(described[n], v) for n, v in values.items() if n in described}
        )
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def load_config(path: Path, **overrides: Any) -> TrackerConfig:
    text = read_bytes(path, MAX_FILE_BYTES)
    known = {"preset", *TrackerConfig.describe(), "use_sim_time", *NodeSettings.describe()}
    try:
        values = parse_parameters(text)
        warnings = unknown_parameters(values, known)
        if warnings and known.isdisjoint(values):
            raise ValueError(f"it holds no setting of the tracker: {warnings[0]}")
        for warning in warnings:
            warn(f"{path}: {warning}")
        return config_from(values | overrides)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
