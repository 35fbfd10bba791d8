"""Seeded paths of people in the Gazebo room. The robot starts at the origin, and looks along x."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.kernels.interface import Array

SECONDS = 26.0  # of a walk
STANDING = 3.0  # seconds at each of its ends
TIMES = np.arange(0, SECONDS + 0.1, 0.25)
_START = 2.5  # metres to the target
_CROSSING = 4.0  # metres that a passer-by walks to each side


class Walk(NamedTuple):
    """Positions are x + iy in metres, one for each of the TIMES."""

    positions: Array
    shirt: int  # one of four colours

    def at(self, time: float) -> complex:
        return complex(np.interp(time, TIMES, self.positions))

    def headings(self) -> Array:
        """One who stands keeps the last heading, or has the first."""
        steps = np.diff(self.positions, append=self.positions[-1])
        moving = np.flatnonzero(abs(steps) > 1e-6)
        return np.interp(np.arange(len(steps)), moving, np.unwrap(np.angle(steps[moving])))


def walks(seed: int) -> list[Walk]:
    """The target's, and those of two who cross its way, behind it or before it.

    In every fourth seed the target comes back toward the robot for a while. Each of the others has
    the target's clothes with a chance of a quarter.
    """
    random = np.random.default_rng(seed)
    speeds = np.where(
        (TIMES > STANDING) & (TIMES < SECONDS - STANDING), random.uniform(0.5, 0.8), 0
    )
    if seed % 4 == 3:
        back = random.uniform(10, 15)
        speeds *= np.where((back < TIMES) & (back + 3 > TIMES), -1, 1)
    radius = random.uniform(3.0, 3.6)
    side = random.choice([-1, 1])
    angles = np.cumsum(speeds) * TIMES[1] / radius
    target = _START + radius * (np.sin(angles) + 1j * side * (1 - np.cos(angles)))
    found = [Walk(target, int(random.integers(4)))]
    for time, offset in zip(
        (random.uniform(7, 11), random.uniform(14, 19)),
        random.permutation([-0.9, 0.9]),
        strict=True,
    ):
        ahead = cmath.rect(1, side * float(np.interp(time, TIMES, angles)))
        across = ahead * cmath.rect(
            1, random.choice([-1, 1]) * math.radians(random.uniform(70, 110))
        )
        travelled = np.clip((TIMES - time) * random.uniform(0.9, 1.3), -_CROSSING, _CROSSING)
        way = found[0].at(time) + offset * ahead + travelled * across
        found.append(Walk(way, int(random.integers(4))))
    return found
