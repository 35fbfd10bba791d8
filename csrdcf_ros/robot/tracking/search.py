"""Starting a target with nobody to pick it: by a detector's class, or from a picture."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.detections import read_hints
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.picture import Picture
from csrdcf_ros.core.text import read_bytes
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.media.decoding.compressed import decode_compressed
from csrdcf_ros.media.drawing import render
from csrdcf_ros.robot.sensing.detection_buffer import Detection
from csrdcf_ros.robot.sensing.range_estimation import depth_of
from csrdcf_ros.robot.tracking.settings import CLASS_CHOICES
from csrdcf_ros.robot.tracking.track import Cues

MAX_PICTURE_BYTES = 64 << 20
_MAX_PICTURE_SIDE = 512  # a larger one is shrunk
_SAME_OBJECT = 0.3  # IoU


class Search(NamedTuple):
    """It has a class or a picture's path."""

    class_id: str = ""
    choice: str = CLASS_CHOICES[0]
    picture: str = ""

    @classmethod
    def checked(cls, class_id: str, choice: str, picture: str) -> Search:
        class_id = class_id.strip().casefold()
        choice = choice.strip().lower() or CLASS_CHOICES[0]
        if bool(class_id) == bool(picture):
            raise ValueError("expected either a class or a picture")
        if choice not in CLASS_CHOICES:
            raise ValueError(f"class_choice is {choice[:40]!r}; expected nearest or central")
        return cls(class_id, choice, picture)

    def __str__(self) -> str:
        if self.picture:
            return f"what {self.picture[:200]!r} shows"
        return f"the {self.choice} {self.class_id[:80]!r}"


def load_picture(name: str) -> Picture:
    path = Path(name).expanduser()
    if not path.is_file():
        raise ValueError(f"the picture {name[:200]!r} is no file on the tracker's host")
    try:
        frame = decode_compressed(read_bytes(path, MAX_PICTURE_BYTES))
        zoom = min(_MAX_PICTURE_SIDE / max(frame.width, frame.height), 1.0)
        size = math.ceil(frame.width * zoom), math.ceil(frame.height * zoom)
        return Picture.of_crop(render(frame, Normalisation(), size))
    except ValueError as error:
        raise ValueError(f"cannot use the picture {path}: {error}") from None


class ClassPicker:
    """Picks only what the detector has seen twice in a row, so one false box moves no robot."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._last: list[Box] = []

    def pick(
        self,
        detections: Sequence[Detection],
        taken: list[Box],
        size: tuple[int, int],
        cues: Cues,
    ) -> Box | None:
        """Take one run of the detector. `taken` has the boxes of the other targets."""
        last = self._last
        wanted = [each.box for each in detections if each.is_of({self._search.class_id})]
        self._last = [pose.box for pose in read_hints(wanted)]
        free = [box for box in self._last if not _is_among(box, taken)]
        if not free:
            return None
        best = self._best(free, size, cues)
        return best if _is_among(best, last) else None

    def _best(self, boxes: list[Box], size: tuple[int, int], cues: Cues) -> Box:
        if self._search.choice == "central":
            return min(boxes, key=lambda box: math.dist(box.centre, (size[0] / 2, size[1] / 2)))
        ranges = [_range_of(box, size, cues) for box in boxes]
        if all(metres > 0 for metres in ranges):
            return boxes[ranges.index(min(ranges))]
        return max(boxes, key=lambda box: box.area)


def _range_of(box: Box, size: tuple[int, int], cues: Cues) -> float:
    """Give metres, or NaN. Depth is along the camera's axis, so at the side it is too little."""
    if cues.depth is None:
        return math.nan
    metres = depth_of(load_kernels(), cues.depth, box, size).metres
    return metres / cues.camera.bearing(*box.centre, *size)[2] if cues.camera else metres


def _is_among(box: Box, others: list[Box]) -> bool:
    return any(box.overlap(each) > _SAME_OBJECT for each in others)
