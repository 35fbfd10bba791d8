"""Generated scenes with known truth, for the simulator and the tests."""

from __future__ import annotations

import cv2
import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.kernels.interface import Array


def backdrop(width: int = 640, height: int = 480, seed: int = 0) -> Array:
    """Muted clutter at several scales."""
    random = np.random.default_rng(seed)
    image = np.full((height, width, 3), 118, np.float32)
    for grain, colour, brightness in ((90, 16, 22), (24, 7, 14), (6, 2, 9)):
        shape = height // grain + 2, width // grain + 2
        noise = random.normal(0, colour, (*shape, 3)) + random.normal(0, brightness, (*shape, 1))
        image += cv2.resize(
            noise.astype(np.float32), (width, height), interpolation=cv2.INTER_CUBIC
        )
    return np.clip(image, 0, 255).astype(np.uint8)


def sprite(seed: int = 0, side: int = 96) -> Array:
    """A square object in three strong colours."""
    random = np.random.default_rng([seed, 1])
    hues = (random.integers(180) + np.array([0, 25, 100])) % 180
    hsv = np.array([np.c_[hues, (220, 200, 230), (210, 250, 90)]], np.uint8)
    colours = cv2.cvtColor(hsv, cv2.COLOR_HSV2BGR)[0].tolist()
    image = np.full((side, side, 3), colours[0], np.uint8)
    for index in range(12):
        x, y, u, v = random.integers(side // 10, side - side // 10, 4).tolist()
        if index % 3:
            cv2.circle(image, (x, y), side // 16 + u // 9, colours[1 + index % 2], -1, cv2.LINE_AA)
        else:
            cv2.line(image, (x, y), (u, v), colours[1 + index % 2], side // 14, cv2.LINE_AA)
    return image


def paste(image: Array, picture: Array, box: Box) -> Array:
    """Draw the picture onto the image, to a fraction of a pixel."""
    area = Box.around(*box.centre, box.width + 6, box.height + 6)
    left, top, width, height = map(int, area.intersection(Box(0, 0, *image.shape[1::-1])))
    if width and height:
        size = max(round(box.width), 1), max(round(box.height), 1)
        fitted = cv2.resize(picture, size, interpolation=cv2.INTER_AREA)
        x, x_step, y, y_step, _, _ = Pose.of(box).warp(*size)
        matrix = np.array([[x_step, 0, x - left], [0, y_step, y - top]])
        layer = np.dstack([fitted, np.full(size[::-1], 255, np.uint8)])
        layer = cv2.warpAffine(layer.astype(np.float32), matrix, (width, height))
        view = image[top : top + height, left : left + width]
        view[:] = np.clip(layer[..., :3] + view * (1 - layer[..., 3:] / 255) + 0.5, 0, 255)
    return image
