"""The newest packet of each kind. Viewers take what they have time for, and nothing queues."""

from __future__ import annotations

import json
import struct
from collections.abc import Callable
from typing import Any

DEBUG_VIEWS = "reliability_map", "response", "channel_weights"


def packet(kind: str, content: dict[str, Any], payload: bytes = b"") -> bytes:
    """The length of a JSON object in four bytes, the object, and a picture if there is one."""
    head = json.dumps({"kind": kind, **content}, allow_nan=False).encode()
    return struct.pack(">I", len(head)) + head + payload


class LatestMessages:
    """The node's thread posts, and the server's reads and counts the viewers."""

    def __init__(self) -> None:
        self.packets: dict[str, bytes] = {}
        self.viewers = self.debug_viewers = 0
        self.on_post: Callable[[], object] = lambda: None

    def post(self, kind: str, content: dict[str, Any], payload: bytes = b"") -> None:
        self.packets = self.packets | {kind: packet(kind, content, payload)}
        self.on_post()

    def clear(self) -> None:
        self.packets = {}
