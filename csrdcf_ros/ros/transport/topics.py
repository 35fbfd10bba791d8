"""What a node's remappings and its middleware say of topics."""

from __future__ import annotations

import os
from typing import Any


def is_remapped(node: Any, topic: str) -> bool:
    """A user who remaps an optional input expects it to be used."""
    return bool(node.resolve_topic_name(topic) != node.resolve_topic_name(topic, only_expand=True))


def cautions_topic(node: Any, tracks: str) -> str:
    """Below the remapped tracks, so that two nodes that share those also share this."""
    return f"{node.resolve_topic_name(tracks)}/cautions"


def verified_topic(node: Any, tracks: str) -> str:
    return f"{node.resolve_topic_name(tracks)}/verified"


def estimates_topic(node: Any, tracks: str) -> str:
    return f"{node.resolve_topic_name(tracks)}/estimates"


def clearance_topic(node: Any, tracks: str) -> str:
    return f"{node.resolve_topic_name(tracks)}/clearance"


def sees_all_topics() -> bool:
    """A client of a Fast DDS discovery server learns only of the topics that it uses."""
    is_super_client = os.environ.get("ROS_SUPER_CLIENT", "").lower() in ("true", "1")
    return is_super_client or not os.environ.get("ROS_DISCOVERY_SERVER")
