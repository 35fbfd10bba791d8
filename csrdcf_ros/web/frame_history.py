"""The pictures that viewers were shown, so that a box drawn on a paused one is of use."""

from __future__ import annotations

import secrets
from collections import deque
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.drawing import render

MAX_SECONDS = 45.0  # the page allows a pause of 30 s, and a command takes time too
_MAX_BYTES = 256 << 20
_MAX_SIDE = 960
_QUALITY = 80
_NEAR = 500_000_000  # nanoseconds between a stamp and a picture that may stand for it
_TOO_OLD = "that picture is too old; resume, and choose again"


class Picture(NamedTuple):
    number: int
    stamp: int
    time: float  # seconds on a steady clock
    size: tuple[int, int]  # of the camera's image
    zoom: float  # from that to the JPEG
    jpeg: bytes

    def pixels(self) -> Array:
        return cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_COLOR)

    def to_shown(self, box: Box) -> Box:
        """From the pixels of the camera's image to those of the JPEG."""
        return box.scaled(self.zoom, self.zoom)

    def from_shown(self, box: Box) -> Box:
        return box.scaled(1 / self.zoom, 1 / self.zoom)


class FrameHistory:
    """One thread adds, and any may read."""

    def __init__(self, levels: Normalisation | None = None) -> None:
        self._pictures: deque[Picture] = deque()
        self._levels = levels or Normalisation()
        self._bytes = 0
        self._number = secrets.randbelow(1 << 48)  # a page may hold one from before a restart

    def add(self, frame: Frame, stamp: int, now: float) -> Picture:
        size = (frame.width, frame.height)
        pictures = self._pictures
        zoom = _MAX_SIDE / max(size)
        small = max(round(frame.width * zoom), 1), max(round(frame.height * zoom), 1)
        image = render(frame, self._levels, small if zoom < 1 else None)
        jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])[1].tobytes()
        self._number += 1
        self._bytes += len(jpeg)
        pictures.append(Picture(self._number, stamp, now, size, image.shape[1] / size[0], jpeg))
        while now - pictures[0].time > MAX_SECONDS or self._bytes > _MAX_BYTES:
            self._bytes -= len(pictures.popleft().jpeg)
        return pictures[-1]

    def find(self, number: int) -> Picture:
        pictures = self._pictures.copy()
        if not pictures or not pictures[0].number <= number <= pictures[-1].number:
            raise ValueError(_TOO_OLD)
        return pictures[number - pictures[0].number]

    def nearest(self, stamp: int) -> Picture:
        pictures = self._pictures.copy()
        nearest = min(reversed(pictures), key=lambda each: abs(each.stamp - stamp), default=None)
        if nearest is None or abs(nearest.stamp - stamp) > _NEAR:
            raise ValueError(_TOO_OLD)
        return nearest

    def newest(self) -> Picture:
        """There must be one."""
        return self._pictures[-1]
