"""What a camera's menu, its automatic modes or its mount can do between two frames.

Each event takes a generator and the target's box at that moment. It gives a function that turns
every later frame and box into what the camera then shows.
"""

import cv2
import numpy as np

from csrdcf_ros import Box, Tracker, TrackState

BEFORE, AFTER = 20, 10  # frames


def grey(image):
    return cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if image.ndim == 3 else image


def pixels(change):
    return lambda image, box: (change(image), box)


def warped(matrix):
    def show(image, box):
        size = image.shape[1::-1]
        zoom = np.sqrt(np.linalg.det(matrix[:, :2]))
        centre = matrix @ [*box.centre, 1]
        image = cv2.warpAffine(image, matrix, size, borderValue=(90, 90, 90))
        return image, Box.around(*centre, box.width * zoom, box.height * zoom)

    return show


def zoom(random, box, least=1.4, most=3.0):
    return warped(cv2.getRotationMatrix2D(box.centre, 0, random.uniform(least, most)))


def zoom_out(random, box):
    return zoom(random, box, 0.4, 0.7)


def roll(random, box):
    degrees = random.uniform(20, 45) * random.choice([-1, 1])
    return warped(cv2.getRotationMatrix2D(box.centre, degrees, 1))


def mirror(random, box):
    def show(image, box):
        x = image.shape[1] - box.x - box.width
        return image[:, ::-1].copy(), box._replace(x=x)

    return show


def quarter_turn(random, box):
    def show(image, box):
        x = image.shape[0] - box.y - box.height
        return np.rot90(image, -1).copy(), Box(x, box.x, box.height, box.width)

    return show


def upside_down(random, box):
    turn = quarter_turn(random, box)
    return lambda image, box: turn(*turn(image, box))


def resolution(random, box):
    factor = random.choice([0.5, 0.75, 1.5, 2])
    return lambda image, box: (
        cv2.resize(image, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA),
        box.scaled(factor, factor),
    )


def negative(random, box):
    return pixels(lambda image: 255 - image)


def gamma(random, box):
    table = np.uint8(255 * np.linspace(0, 1, 256) ** random.choice([0.4, 2.2]))
    return pixels(lambda image: table[image])


def contrast(random, box):
    gain = random.choice([0.4, 1.8])
    return pixels(lambda image: np.uint8(np.clip((image - 128.0) * gain + 128, 0, 255)))


def swapped_channels(random, box):
    return pixels(lambda image: image[..., ::-1].copy())


def palette(random, box):
    table = random.choice([cv2.COLORMAP_JET, cv2.COLORMAP_INFERNO, cv2.COLORMAP_RAINBOW])
    return pixels(lambda image: cv2.applyColorMap(grey(image), table))


def black_hot(random, box):
    return pixels(lambda image: 255 - grey(image))


def zoom_and_negative(random, box):
    show = zoom(random, box, 1.5, 2.2)
    return lambda image, box: show(255 - image, box)


GEOMETRY = zoom, zoom_out, roll, mirror, quarter_turn, upside_down, resolution
COLOURS = negative, gamma, contrast, swapped_channels, zoom_and_negative
THERMAL = palette, black_hot  # of grey video
EVENTS = *GEOMETRY, *COLOURS, *THERMAL


def is_held(result, box):
    return result.state != TrackState.LOST and result.box.overlap(box) > 0.3


def follow(images, boxes):
    tracker = Tracker()
    first = tracker.init(images[0], boxes[0])
    return [first, *map(tracker.update, images[1:])]


def with_event(event, images, boxes, seed):
    """Give the images and the boxes of a clip whose camera changes after BEFORE frames."""
    if event in THERMAL:
        images = list(map(grey, images))
    show = event(np.random.default_rng(seed), boxes[BEFORE])
    later = map(show, images[BEFORE:], boxes[BEFORE:])
    return zip(*zip(images[:BEFORE], boxes[:BEFORE], strict=True), *later, strict=True)
