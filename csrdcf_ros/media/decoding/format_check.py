"""Notices an image whose payload is not what its label says."""

from __future__ import annotations

import re
from typing import Any

_MAGIC = {b"\xff\xd8\xff": "JPEG", b"\x89PNG": "PNG"}
_VIDEO = re.compile(r"h\.?26[45]|hevc|av1|vp[89]|theora", re.IGNORECASE)
_BYTES = {"mono8": 1, "mono16": 2, "rgb8": 3, "bgr8": 3, "yuv422": 2, "yuv422_yuy2": 2}


def check_raw_label(image: Any, encoding: str) -> str:
    """Refuse a compressed payload. Give a warning if the rows are as long as another encoding's."""
    start = bytes(image.data[:12])
    for magic, name in _MAGIC.items():
        marked = start.startswith(magic) and (name == "PNG" or start[6:10] == b"JFIF")
        if marked or (start.startswith(magic) and len(image.data) != image.step * image.height):
            raise ValueError(
                f"the image is labelled {encoding[:40]!r} but holds {name} data; make the driver "
                "decode it, or use its compressed topic"
            )
    each, rest = divmod(image.step, max(image.width, 1))
    # Padding to a power of two can give such a step too.
    if (
        not rest
        and _BYTES.get(encoding.lower(), 9) < each <= 4
        and image.width > 64
        and image.step % 1024
    ):
        return (
            f"the image is labelled {encoding!r} but has {each} bytes a pixel; "
            "set the encoding parameter to what it holds"
        )
    return ""


def explain_compressed(format: str, fault: str) -> str:
    if _VIDEO.search(format):
        return f"the payload is {format[:40]!r} video, not an image; republish it as raw or JPEG"
    if "compresseddepth" in format.lower():
        return "the payload is compressedDepth, not an image; remap that topic to depth"
    return f"{fault} (its label is {format[:40]!r})"
