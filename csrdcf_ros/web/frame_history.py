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
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.drawing import render
from csrdcf_ros.tracker import Tracker

MAX_SECONDS = 30.0
_MAX_BYTES = 64 << 20
_MAX_SIDE = 960
_QUALITY = 80
_MAX_STEPS = 2000


class Picture(NamedTuple):
    number: int
    stamp: int
    time: float  # seconds on a steady clock
    size: tuple[int, int]  # of the camera's image
    jpeg: bytes

    def pixels(self) -> Array:
        return cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_COLOR)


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
        pictures.append(Picture(self._number, stamp, now, size, jpeg))
        while now - pictures[0].time > MAX_SECONDS or self._bytes > _MAX_BYTES:
            self._bytes -= len(pictures.popleft().jpeg)
        return pictures[-1]

    def find(self, number: int) -> Picture:
        pictures = self._pictures.copy()
        if not pictures or not pictures[0].number <= number <= pictures[-1].number:
            raise ValueError("that picture is too old; resume, and draw again")
        return pictures[number - pictures[0].number]

    def bring_forward(self, picture: Picture, box: Box) -> tuple[Picture, Box]:
        """Track a box from its picture into the newest one."""
        tracker = Tracker()
        pixels = picture.pixels()
        zoom = pixels.shape[1] / picture.size[0]
        result = tracker.init(pixels, box.scaled(zoom, zoom), time=picture.time)
        for _ in range(_MAX_STEPS):
            if picture.number == self._pictures[-1].number:
                break
            picture = self.find(picture.number + 1)
            result = tracker.update(pixels := picture.pixels(), time=picture.time)
        if result.state != TrackState.TRACKING:
            raise ValueError("the target was not followed since the pause; resume, and draw again")
        zoom = picture.size[0] / pixels.shape[1]
        return picture, result.box.scaled(zoom, zoom)
