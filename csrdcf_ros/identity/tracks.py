"""The table of everything beside the target that is followed, and how it is associated.

An identical distractor cannot be told from the target by its appearance, only by its path.
"""

from __future__ import annotations

import enum
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.camera_motion import Similarity


class Role(enum.Enum):
    DISTRACTOR = enum.auto()  # the filter responded to it while the target was elsewhere
    HYPOTHESIS = enum.auto()  # another place that may well be the target
    DETECTION = enum.auto()  # a tracklet of a detector's boxes


class Track(NamedTuple):
    """One object under a constant-velocity Kalman filter. A new one is also a measurement."""

    role: Role
    pose: Pose  # predicted for this frame
    strength: float = 0.0  # a distractor's response, or a hypothesis's log odds
    descriptor: Array = None  # a detection's colours
    metres: float = math.nan  # a distractor's depth, if it is known
    velocity: complex = 0j  # pixels a second
    variances: tuple[float, float, float] | None = None  # position, both, velocity; in sizes
    unseen: float = 0.0  # seconds
    hits: int = 1
    misses: int = 0
    is_target: bool = False  # the detector's tracklet of the target
    times_apart: float = 0.0  # that the detector saw it beside the target

    @property
    def noise(self) -> float:
        """The variance of a measured position."""
        return (TUNING.detector_noise if self.role is Role.DETECTION else TUNING.filter_noise) ** 2

    def predicted(self, camera: Similarity, seconds: float) -> Track:
        pose, step = camera.warp_pose(self.pose), self.velocity * seconds
        position, both, speed = self.variances or (self.noise, 0.0, TUNING.first_speed**2)
        variances = (
            position + seconds * (2 * both + seconds * speed),
            both + seconds * speed,
            speed + seconds * TUNING.acceleration**2,
        )
        angle = 0.0 if self.role is Role.DETECTION else pose.angle
        pose = Pose(pose.x + step.real, pose.y + step.imag, pose.width, pose.height, angle)
        return self._replace(pose=pose, variances=variances, unseen=self.unseen + seconds)

    def corrected(self, seen: Track) -> Track:
        last, (position, both, speed) = self.pose, self.variances or (self.noise, 0.0, 0.0)
        error = complex(seen.pose.x - last.x, seen.pose.y - last.y)
        gain, speed_gain = position / (position + self.noise), both / (position + self.noise)
        sides = math.sqrt(last.width * seen.pose.width), math.sqrt(last.height * seen.pose.height)
        descriptor = seen.descriptor
        if descriptor is not None:
            descriptor = 2 * self.descriptor + descriptor
            descriptor *= 1 / math.sqrt(descriptor.dot(descriptor))
        return self._replace(
            pose=Pose(last.x + gain * error.real, last.y + gain * error.imag, *sides, last.angle),
            strength=(self.strength + seen.strength) / 2,
            descriptor=descriptor,
            metres=seen.metres,
            velocity=self.velocity + speed_gain * error,
            variances=((1 - gain) * position, (1 - gain) * both, speed - speed_gain * both),
            unseen=0.0,
            hits=self.hits + 1,
            misses=0,
        )

    def cost(self, seen: Track) -> float:
        """Minus the log likelihood that a measurement shows this object, apart from a constant."""
        distance = self.pose.distance(seen.pose)
        if self.role is not Role.DETECTION:
            is_strong = seen.strength > TUNING.min_response_share * self.strength
            is_other_depth = abs(math.log(seen.metres / self.metres)) > 2 * TUNING.gate_width
            return distance if distance < 1 and is_strong and not is_other_depth else math.inf
        variance = (self.variances[0] if self.variances else 0.0) + self.noise
        return (
            distance**2 / variance / 2
            + math.log(variance / (2 * self.noise))
            + (math.log(seen.pose.height / self.pose.height) / TUNING.size_noise) ** 2 / 2
            + TUNING.colour_cost * (1 - float(self.descriptor.dot(seen.descriptor)))
        )

    @property
    def has_gone(self) -> bool:
        if self.role is not Role.DETECTION:
            return self.misses > TUNING.max_misses
        return self.misses > 0 and (
            self.hits == 1 or (self.misses > 3 and self.unseen > TUNING.max_unseen)
        )


Tracks = tuple[Track, ...]


def associate(
    tracks: Tracks, measured: Sequence[Track], was_sought: Callable[[Track], bool]
) -> tuple[Tracks, list[Track]]:
    """Correct the tracks that were sought by their measurements, the cheapest pairs first.

    Give the new table, in which those come last, and the measurements that fit none.
    """
    sought = [track for track in tracks if was_sought(track)]
    pairs = sorted(
        (cost, row, column)
        for row, track in enumerate(sought)
        for column, seen in enumerate(measured)
        if (cost := track.cost(seen)) < TUNING.association_gate
    )
    matches: dict[int, int] = {}
    for _, row, column in pairs:
        if row not in matches and column not in matches.values():
            matches[row] = column
    updated = [
        track.corrected(measured[matches[row]])
        if row in matches
        else track._replace(misses=track.misses + 1)
        for row, track in enumerate(sought)
    ]
    kept = [track for track in tracks if not was_sought(track)]
    unmatched = [seen for column, seen in enumerate(measured) if column not in matches.values()]
    return (*kept, *(track for track in updated if not track.has_gone)), unmatched


def with_role(tracks: Tracks, role: Role) -> list[Track]:
    return [track for track in tracks if track.role is role]


def is_distractor(tracks: Tracks, pose: Pose, target: Pose | None = None) -> bool:
    """Whether a position is a distractor's, more than that of a `target` expected nearby."""
    for track in tracks:
        if track.role is Role.DISTRACTOR:
            distance = pose.distance(track.pose)
            if distance < TUNING.same_place and (not target or distance < pose.distance(target)):
                return True
    return False
