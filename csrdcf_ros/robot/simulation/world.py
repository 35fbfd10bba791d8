"""A wheeled robot with a camera, and a target that walks around it."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.synthetic import backdrop, paste, sprite
from csrdcf_ros.robot.follower.control_law import STOP, Command

WIDTH = 320
HEIGHT = 240
FOCAL_LENGTH = 280.0
_TARGET_SIDE = 0.35  # metres
_TARGET_SPEED = 0.35
_TARGET_RADIUS = 3.0
_WALK_UP_TIME = 3.0  # seconds
_NEAREST = 0.35  # metres


class Crossing(NamedTuple):
    """The way of an identical distractor across the robot's line of sight."""

    time: float  # at which it is in line, in seconds
    behind: float  # metres; less than 0 is in front of the target
    speed: float  # to the left of the target, in metres a second

    @classmethod
    def seeded(cls, seed: int) -> Crossing:
        random = np.random.default_rng([seed, 2])
        time, gap, speed = random.uniform((2.5, 0.4, 0.25), (3.5, 0.8, 0.8)).tolist()
        return cls(time, gap * random.choice((-1, -1, -1, 1)), speed * random.choice((-1, 1)))


class World:
    """The robot starts at the origin, facing along x. It obeys its last command for ever.

    Args:
        base_lag: the time constant of the base's speeds, in seconds.
        walk_up: metres a second at which the target soon walks up to the robot, if not 0.
    """

    def __init__(
        self, crossing: Crossing | None = None, base_lag: float = 0.0, walk_up: float = 0.0
    ) -> None:
        self._crossing = crossing
        self._lag = base_lag
        self._walk_up = walk_up
        self.time = self.x = self.y = self.heading = 0.0
        self.command = self.speeds = STOP
        self._place = complex(_TARGET_RADIUS - 1)
        self._panorama = backdrop(round(2 * math.pi * FOCAL_LENGTH), HEIGHT, seed=3)
        self._sprite = sprite(1)
        across, down = np.meshgrid(np.arange(WIDTH) + 0.5 - WIDTH / 2, np.arange(HEIGHT))
        self._columns = (np.arctan(across / FOCAL_LENGTH) * FOCAL_LENGTH).astype(np.float32)
        self._rows = down.astype(np.float32)

    @property
    def distance(self) -> float:
        return abs(self._place - complex(self.x, self.y))

    def step(self, seconds: float) -> None:
        self.time += seconds
        kept = math.exp(-seconds / self._lag) if self._lag else 0.0
        pairs = zip(self.speeds, self.command, strict=True)
        forward, yaw_rate = self.speeds = Command(*(new + kept * (old - new) for old, new in pairs))
        self.heading += yaw_rate * seconds
        self.x += forward * math.cos(self.heading) * seconds
        self.y += forward * math.sin(self.heading) * seconds
        if self._walk_up and self.time > _WALK_UP_TIME:
            way = min(self._walk_up * seconds, max(self.distance - _NEAREST, 0))
            self._place += (complex(self.x, self.y) - self._place) * way / self.distance
        else:
            self._place = cmath.rect(_TARGET_RADIUS, _TARGET_SPEED * self.time / _TARGET_RADIUS) - 1

    def target(self) -> tuple[Box, float] | None:
        """The target's box and its depth in metres, unless it is behind the camera."""
        return self._seen(self._place)

    def distractor(self) -> tuple[Box, float] | None:
        if self._crossing is None:
            return None
        time, behind, speed = self._crossing
        place = self._place
        sight = place - complex(self.x, self.y)
        return self._seen(place + complex(behind, speed * (self.time - time)) * sight / abs(sight))

    def _seen(self, place: complex) -> tuple[Box, float] | None:
        dx = place.real - self.x
        dy = place.imag - self.y
        cos = math.cos(self.heading)
        sin = math.sin(self.heading)
        ahead = dx * cos + dy * sin
        left = dy * cos - dx * sin
        if ahead < 0.2:
            return None
        side = FOCAL_LENGTH * _TARGET_SIDE / ahead
        return Box.around(WIDTH / 2 - FOCAL_LENGTH * left / ahead, HEIGHT / 2, side, side), ahead

    def view(self, target_visible: bool = True) -> tuple[Array, Array]:
        """The colour image, and the depth in millimetres."""
        columns = self._columns - self.heading % math.tau * FOCAL_LENGTH
        image = cv2.remap(
            self._panorama, columns, self._rows, cv2.INTER_LINEAR, None, cv2.BORDER_WRAP
        )
        depth = np.full((HEIGHT, WIDTH), 10_000, np.uint16)
        things = filter(None, (self.target() if target_visible else None, self.distractor()))
        for box, metres in sorted(things, key=lambda thing: -thing[1]):
            paste(image, self._sprite, box)
            x, y, width, height = map(round, box.intersection(Box(0, 0, WIDTH, HEIGHT)))
            depth[y : y + height, x : x + width] = min(round(metres * 1000), 10_000)
        return image, depth
