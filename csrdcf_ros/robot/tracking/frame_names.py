"""The tf frame of a target."""

from __future__ import annotations

import hashlib
import re

_LONGEST = 48


def frame_name(node: str, id: str) -> str:
    """Letters, digits and underscores only. A name that had to change ends in a hash of the id."""
    safe = re.sub(r"[^A-Za-z0-9_]", "_", id)[:_LONGEST]
    if safe != id or "__" in id:
        safe += "__" + hashlib.sha256(id.encode(errors="replace")).hexdigest()[:10]
    return f"{node.strip('/').replace('/', '_')}_{safe}"
