"""Takes the target out of real video, since the sets have few frames without it."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from csrdcf_ros import Box

PERIOD = 40  # frames
ABSENT = 12  # of those, at the end of each period
MARGIN = 1.3  # of what is covered, in boxes


def covered(image: np.ndarray, box: Box, random: np.random.Generator) -> np.ndarray:
    """Give the image with another part of itself over the box."""
    height, width = image.shape[:2]
    around = Box.around(*box.centre, MARGIN * box.width, MARGIN * box.height)
    x, y, columns, rows = map(round, around.intersection(Box(0, 0, width, height)))
    angle = random.uniform(0, 2 * np.pi)
    step = np.array([np.cos(angle), np.sin(angle)])
    right, down = np.rint(step / abs(step).max() * (columns, rows)).astype(int)
    result = image.copy()
    part = np.s_[y : y + rows, x : x + columns]
    result[part] = np.roll(image, (down, right), (0, 1))[part]
    return result


def with_absences(
    images: Iterable[np.ndarray], boxes: np.ndarray, seed: int
) -> Iterator[tuple[np.ndarray, Box]]:
    """Give each image and its true box, which has no area while the target is absent.

    In each absence the target is covered. In every other one, the picture is also turned over
    and its quarters are swapped, as if the camera had swung away.
    """
    for index, (image, row) in enumerate(zip(images, np.nan_to_num(boxes), strict=False)):
        absence, place = divmod(index, PERIOD)
        if place < PERIOD - ABSENT:
            yield image, Box(*row)
            continue
        image = covered(image, Box(*row), np.random.default_rng([seed, absence]))
        if (seed + absence) % 2:
            halves = image.shape[0] // 2, image.shape[1] // 2
            image = np.roll(cv2.rotate(image, cv2.ROTATE_180), halves, axis=(0, 1))
        yield image, Box(0, 0, 0, 0)
