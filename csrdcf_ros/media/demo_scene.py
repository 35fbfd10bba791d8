"""The demo's video: a figure walks through a room, behind a pillar and past another, and back."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.kernels.interface import Array

FRAMES = 360
_WIDTH = 640
_HEIGHT = 480
_FLOOR = 290
_PILLAR = Box(250, 0, 104, 455)
_FINE = 4  # bits after the point of a drawn coordinate
_STRIDE = 0.75  # heights of a figure, for two steps

Colour = tuple[int, int, int]  # blue, green, red


class _Clothes(NamedTuple):
    shirt: Colour
    stripe: Colour
    trousers: Colour
    skin: Colour
    hair: Colour


_TARGET = _Clothes((50, 60, 215), (240, 240, 245), (110, 65, 35), (140, 175, 230), (25, 40, 70))
_OTHER = _Clothes((110, 150, 40), (80, 115, 25), (60, 60, 65), (80, 115, 165), (25, 25, 30))


def demo_scene() -> Iterator[tuple[Array, Box | None]]:
    """It loops without a jump. The target's box is None while most of it is hidden."""
    room = _room()
    for index in range(FRAMES):
        image = room.copy()
        turn = math.tau * index / FRAMES
        _draw_figure(image, complex(505 + 75 * math.cos(turn), 352), 150, -math.sin(turn), _OTHER)
        nearness = (1 - math.cos(turn)) / 2
        feet = complex(80 + 480 * nearness, 395 + 25 * nearness)
        height = 185 + 25 * nearness
        _draw_figure(image, feet, height, math.sin(turn), _TARGET)
        _draw_pillar(image)
        box = Box.around(feet.real, feet.imag - height / 2, 0.36 * height, height)
        yield image, box if box.intersection(_PILLAR).area < box.area / 2 else None


def _fill(image: Array, box: tuple[float, ...], colour: Colour) -> None:
    cv2.rectangle(image, tuple(map(round, box)), colour, -1)


def _stroke(image: Array, start: complex, end: complex, width: float, colour: Colour) -> None:
    """A line with round ends, placed to a fraction of a pixel."""
    ends = [(round(p.real * 2**_FINE), round(p.imag * 2**_FINE)) for p in (start, end)]
    cv2.line(image, *ends, colour, max(round(width), 1), cv2.LINE_AA, _FINE)


def _room() -> Array:
    image = np.full((_HEIGHT, _WIDTH, 3), (205, 220, 228), np.uint8)
    random = np.random.default_rng(0)
    image[_FLOOR:] = 135, 168, 196
    for x in range(-200, 900, 50):  # floorboards
        _stroke(image, complex(x, _FLOOR), complex(2 * x - 320, _HEIGHT), 1, (112, 144, 174))
    _fill(image, (0, _FLOOR - 10, _WIDTH, 10), (240, 243, 245))
    _fill(image, (40, 60, 170, 130), (245, 245, 245))  # a window
    for x in (47, 128):
        _fill(image, (x, 67, 75, 116), (240, 212, 160))
        _fill(image, (x, 158, 75, 25), (130, 190, 150))
    _fill(image, (545, 110, 76, 180), (95, 125, 160))  # a door
    _stroke(image, 556 + 205j, 566 + 205j, 4, (60, 60, 60))
    _fill(image, (385, 150, 120, 145), (70, 92, 120))  # a bookshelf
    for top in (158, 203, 248):
        for x in range(391, 495, 9):
            height = int(random.integers(26, 39))
            colour = random.integers(110, 215, 3).tolist()
            _fill(image, (x, top + 39 - height, 8, height), colour)
    _stroke(image, 445 + 85j, 445 + 85j, 50, (70, 70, 70))  # a clock
    _stroke(image, 445 + 85j, 445 + 85j, 43, (250, 250, 250))
    for tip in (445 + 68j, 456 + 91j):
        _stroke(image, 445 + 85j, tip, 2, (50, 50, 50))
    return image


def _draw_pillar(image: Array) -> None:
    x, y, width, height = _PILLAR
    _fill(image, _PILLAR, (188, 190, 192))
    _fill(image, (x + 0.8 * width, y, 0.2 * width, height), (160, 163, 167))
    _fill(image, (x - 5, height - 16, width + 10, 16), (135, 138, 142))


def _draw_figure(
    image: Array, feet: complex, height: float, pace: float, clothes: _Clothes
) -> None:
    """`pace` runs from -1, at full speed to the left, to 1."""

    def stroke(start: complex, end: complex, width: float, colour: Colour) -> None:
        _stroke(image, feet + start * height, feet + end * height, width * height, colour)

    swing = 0.33 * min(2 * abs(pace), 1) * math.sin(math.tau * feet.real / (_STRIDE * height))
    for side in (-1, 1):
        hip = 0.04 * side - 0.48j
        ankle = hip + cmath.rect(0.44, math.pi / 2 + side * swing)
        stroke(hip, ankle, 0.085, clothes.trousers)
        stroke(ankle + 0.015j, ankle + 0.015j + 0.05 * pace, 0.055, (40, 40, 40))
        shoulder = 0.095 * side - 0.77j
        hand = shoulder + cmath.rect(0.29, math.pi / 2 - side * (0.12 + 0.5 * swing))
        stroke(shoulder, hand, 0.048, clothes.skin)
        stroke(shoulder, (shoulder + hand) / 2, 0.062, clothes.shirt)
    stroke(-0.86j, -0.8j, 0.05, clothes.skin)
    stroke(-0.72j, -0.56j, 0.2, clothes.shirt)
    for y in (-0.7j, -0.62j):
        stroke(y - 0.085, y + 0.085, 0.028, clothes.stripe)
    stroke(-0.93j - 0.008 * pace, -0.93j - 0.008 * pace, 0.135, clothes.hair)
    stroke(-0.905j + 0.014 * pace, -0.905j + 0.014 * pace, 0.112, clothes.skin)
    for side in (-1, 1):
        eye = 0.02 * side + 0.028 * pace - 0.912j
        stroke(eye, eye, 0.014, (40, 30, 30))
