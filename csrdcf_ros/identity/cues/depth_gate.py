"""The range of depths that the target is in, from frame to frame."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.timebase import blend
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING

POINTS = 10  # along the side of the grid that is read
CORE = 0.8  # that grid's part of the box's sides


def metres_at(inputs: FrameInput, pose: Pose, share: float = CORE) -> float:
    """Give the median depth in the middle of a box, or NaN."""
    if inputs.depth is None:
        return math.nan
    kernels = inputs.view.kernels
    core = inputs.depth.over(kernels, pose.scaled(share, share), POINTS)
    return kernels.depth_counts(core, 0, 0, math.inf)[-1]


def is_other_depth(metres: float, other: float) -> bool:
    """Whether two objects lie in different gates. It is false if either depth is NaN."""
    return abs(math.log(metres / other)) > 2 * TUNING.gate_width


class Reading(NamedTuple):
    """Shares of a box's points. The last two are of the points that have a depth."""

    known: float = 0.0
    in_gate: float = 0.0
    nearer: float = 0.0

    def toward(self, other: Reading, rate: float) -> Reading:
        return Reading(*blend(self, other, rate))


class DepthGate(NamedTuple):
    """The depth cue's memory."""

    metres: float = math.nan  # the target's; NaN until it stands out in depth
    width: float = 0.0  # in log depth, to each side
    usual: Reading = Reading()
    first_in_gate: float = math.nan  # the share of the first box
    first_span: float = math.nan  # that box's size times its depth
    is_occluded: bool = False
    mixed_at: float = -math.inf  # when it last could not tell the target from another object
    scene: tuple[float, ...] = (math.nan, math.nan)  # log depth at the image's two sides

    @property
    def bounds(self) -> tuple[float, float]:
        """Its near and far end, in metres."""
        return self.metres * math.exp(-self.width), self.metres * math.exp(self.width)

    @property
    def pace(self) -> float:
        """The factor on how fast it grows and adapts."""
        return TUNING.occluded_pace if self.is_occluded else 1.0

    def predicted(self, inputs: FrameInput) -> DepthGate:
        """It grows until the target is found in it, and is given up once it says nothing."""
        growth = TUNING.gate_growth_blind
        scene = self.scene
        if inputs.depth is not None:
            growth = TUNING.gate_growth
            scene = _scene_depths(inputs)
        width = self.width + growth * inputs.seconds * self.pace
        is_given_up = self._is_rescaled(scene) or width > TUNING.max_gate_width
        return self._replace(
            metres=math.nan if is_given_up else self.metres,
            width=width,
            mixed_at=inputs.time if width > TUNING.max_sure_width else self.mixed_at,
            scene=scene,
        )

    def _is_rescaled(self, scene: tuple[float, ...]) -> bool:
        """Other units change every depth at once. A near passer-by changes one side at a time."""
        steps = (abs(new - old) for new, old in zip(scene, self.scene, strict=True))
        return not self.is_occluded and all(step > TUNING.depth_rescale for step in steps)


def _scene_depths(inputs: FrameInput) -> tuple[float, ...]:
    across, down = inputs.image_size
    sides = (Pose(x * across, down / 2, across / 4, down) for x in (1 / 8, 7 / 8))
    return tuple(math.log(metres_at(inputs, side, 1.0)) for side in sides)
