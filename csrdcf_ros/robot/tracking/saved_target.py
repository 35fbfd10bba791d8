"""A target as it outlasts its tracker. It is only pixels, so any release can learn from it."""

from __future__ import annotations

import base64
import math
from typing import Any, NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.init_region import check_box
from csrdcf_ros.core.picture import Picture
from csrdcf_ros.media.decoding.compressed import decode_compressed
from csrdcf_ros.robot.tracking.settings import check_id

_QUALITY = [cv2.IMWRITE_JPEG_QUALITY, 92]
_MAX_PLACE = 100.0  # image heights


class SavedTarget(NamedTuple):
    """Stamps are in nanoseconds, and 0 for a target that has yet to start, or to be seen."""

    id: str
    first: Picture
    recent: Picture | None = None
    started: int = 0
    last_seen: int = 0

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "started": self.started,
            "last_seen": self.last_seen,
            "first": _to_json(self.first),
            "recent": _to_json(self.recent) if self.recent else None,
        }

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> SavedTarget:
        stamps = fields["started"], fields["last_seen"]
        if not (fields["id"].encode() and all(type(each) is int and each >= 0 for each in stamps)):
            raise ValueError("a target has no id, or a bad stamp")
        check_id(fields["id"])
        return cls(
            id=fields["id"],
            first=_from_json(fields["first"]),
            recent=_from_json(fields["recent"]) if fields["recent"] else None,
            started=fields["started"],
            last_seen=fields["last_seen"],
        )


def _to_json(picture: Picture) -> dict[str, Any]:
    jpeg = cv2.imencode(".jpg", picture.pixels, _QUALITY)[1]
    return {"box": picture.box, "place": picture.place, "jpeg": base64.b64encode(jpeg).decode()}


def _from_json(fields: dict[str, Any]) -> Picture:
    frame = decode_compressed(base64.b64decode(fields["jpeg"], validate=True))
    if frame.pixels.dtype != np.uint8 or frame.pixels.ndim != 3:
        raise ValueError("a picture is not in 8-bit colour")
    box = Box(*map(float, fields["box"]))
    check_box(box, frame.width, frame.height)
    place = Box(*map(float, fields["place"])) if fields["place"] else None
    if place and not (math.hypot(*place) < _MAX_PLACE and min(place.width, place.height) > 0):
        raise ValueError(f"a picture's place is {place}")
    return Picture(frame.pixels, box, place)
