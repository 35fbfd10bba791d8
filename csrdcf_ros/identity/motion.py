"""Where the target is, where it is expected next, and the bounds on both."""

from __future__ import annotations

import math

from csrdcf_ros.core.box import Pose

_LEAST_SIZE = 8.0
_ASPECT_RETURN = 0.03  # the part of the way back to the first aspect ratio, each frame


class Motion:
    """The pose, and its smoothed change from frame to frame."""

    def __init__(self, pose: Pose, image_size: tuple[int, int]) -> None:
        self.pose = self._first = pose
        self.image_size = image_size
        self._velocity = 0.0, 0.0

    def predict(self, frames: float) -> Pose:
        pose, (x, y) = self.pose, self._velocity
        return pose.at(pose.x + frames * x, pose.y + frames * y)

    def move(self, pose: Pose, frames: int = 1) -> None:
        (x, y), last = self._velocity, self.pose
        self._velocity = (x + (pose.x - last.x) / frames) / 2, (y + (pose.y - last.y) / frames) / 2
        self.pose = pose

    def place(self, pose: Pose) -> None:
        """Put the target somewhere that it did not travel to."""
        self.pose, self._velocity = pose, (0.0, 0.0)

    def rescaled(self, pose: Pose, image_size: tuple[int, int]) -> Pose:
        """The pose in an image of another size. Pixels stay square: a new shape is a crop."""
        x_zoom, y_zoom = (new / old for new, old in zip(image_size, self.image_size, strict=True))
        zoom = math.sqrt(x_zoom * y_zoom)
        return Pose(pose.x * x_zoom, pose.y * y_zoom, pose.width * zoom, pose.height * zoom)

    def bounded(self, pose: Pose) -> Pose:
        """Keep the centre in the image, and the size and aspect ratio sane."""
        first, (width, height), size = self._first, self.image_size, pose.size
        stretch = (first.width * pose.height / (first.height * pose.width)) ** (_ASPECT_RETURN / 2)
        zoom = min(max(size, min(_LEAST_SIZE, first.size)), max(width, height)) / size
        x, y = min(max(pose.x, 0.0), width), min(max(pose.y, 0.0), height)
        return Pose(x, y, pose.width * zoom * stretch, pose.height * zoom / stretch)
