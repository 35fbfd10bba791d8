"""Links a detector's boxes over time, by position, size and colours."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.hypotheses.kalman import Kalman
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.camera_motion import Similarity


class Tracklet(NamedTuple):
    """A new one is also a measurement of a known one."""

    kalman: Kalman
    descriptor: Array  # of its colours
    unseen: float = 0.0  # seconds
    hits: int = 1
    misses: int = 0  # runs of the detector in a row
    is_target: bool = False
    times_apart: int = 0  # that the detector saw it beside the target

    @classmethod
    def at(cls, pose: Pose, descriptor: Array) -> Tracklet:
        return cls(Kalman.at(pose, TUNING.detector_noise), descriptor)

    @property
    def pose(self) -> Pose:
        return self.kalman.pose

    @property
    def is_other(self) -> bool:
        """Whether it is known not to be the target."""
        return self.times_apart >= TUNING.min_times_apart

    def predicted(self, camera: Similarity, seconds: float, outage: float) -> Tracklet:
        """A detector's boxes stay upright."""
        kalman = self.kalman.predicted(camera, seconds)
        if kalman.pose.angle:
            kalman = kalman._replace(pose=kalman.pose._replace(angle=0.0))
        return self._replace(kalman=kalman, unseen=self.unseen + seconds + outage)

    def corrected(self, seen: Tracklet) -> Tracklet:
        descriptor = 2 * self.descriptor + seen.descriptor
        descriptor *= 1 / math.sqrt(descriptor.dot(descriptor))
        return self._replace(
            kalman=self.kalman.corrected(seen.pose),
            descriptor=descriptor,
            unseen=0.0,
            hits=self.hits + 1,
            misses=0,
        )

    def cost(self, seen: Tracklet) -> float:
        """Give minus the log likelihood that a detection shows this object, less a constant."""
        size = (math.log(seen.pose.height / self.pose.height) / TUNING.size_noise) ** 2 / 2
        colours = TUNING.colour_cost * (1 - float(self.descriptor.dot(seen.descriptor)))
        return self.kalman.cost(seen.pose) + size + colours

    def outlasts_a_miss(self) -> bool:
        """One that was seen only once was probably a false detection."""
        if self.hits == 1:
            return False
        return self.misses < TUNING.min_tracklet_misses or self.unseen <= TUNING.max_unseen


def associate(tracklets: tuple[Tracklet, ...], measured: list[Tracklet]) -> list[Tracklet]:
    """Give the tracklets after a run of the detector. The cheapest pairs are linked first."""
    pairs = sorted(
        (tracklet.cost(seen), row, column)
        for row, tracklet in enumerate(tracklets)
        for column, seen in enumerate(measured)
    )
    matches: dict[int, int] = {}
    for cost, row, column in pairs:
        is_free = row not in matches and column not in matches.values()
        if is_free and cost < TUNING.association_gate:
            matches[row] = column
    kept = []
    for row, tracklet in enumerate(tracklets):
        if row in matches:
            kept.append(tracklet.corrected(measured[matches[row]]))
        elif tracklet.outlasts_a_miss():
            kept.append(tracklet._replace(misses=tracklet.misses + 1))
    return kept + [seen for column, seen in enumerate(measured) if column not in matches.values()]
