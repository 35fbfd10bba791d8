"""Where the target is, where it is expected next, and the bounds on both."""

from __future__ import annotations

import math
from collections import deque

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.timebase import over
from csrdcf_ros.scene.camera_motion import Similarity
from csrdcf_ros.scene.resize import Resize

_MIN_SIZE = 8.0
_ASPECT_RETURN = 0.03  # the part of the way back to the first aspect ratio, each frame
_RIGHTING, _LEANING = 0.02, 0.35  # radians: each frame, and up to which that applies
_VELOCITY_RATE = 0.5
_FAR = 0.4  # in sizes
_TURNING = 0.04  # radians in one fit
_GROWTH_FRAMES, _GROWTH_NOISE = 4, 0.012  # a trend in size must last so long, and be so fast


def _righted(angle: float) -> float:
    """Limbs and turns in depth look like a slight lean, so only firm evidence keeps one."""
    angle = math.remainder(angle, math.tau)
    return angle - min(max(angle, -_RIGHTING), _RIGHTING) if abs(angle) < _LEANING else angle


def _growth(old: Pose, new: Pose) -> float:
    """The logarithm of the zoom that both sides share. An occluder squeezes only one."""
    return sorted([math.log(new.width / old.width), math.log(new.height / old.height), 0.0])[1]


class Motion:
    """The pose, and its speed apart from the camera's jolts, in pixels a frame as x + iy."""

    def __init__(self, pose: Pose, image_size: tuple[int, int]) -> None:
        self.pose = self._first = pose
        self.image_size = image_size
        self.unwarped, self._velocity = pose, 0j
        self._last_frames, self._turn = 1.0, 0.0
        self._growths = deque([0.0], _GROWTH_FRAMES)

    @property
    def is_changing(self) -> bool:
        """Whether the size or the angle must be fitted in every frame."""
        return abs(self._growths[-1]) > _GROWTH_NOISE or abs(self._turn) > _TURNING

    def warp_pose(self, ego_motion: Similarity) -> None:
        """Move with the background, and keep the pose `unwarped` in case the target did not."""
        self.unwarped, self.pose = self.pose, ego_motion.warp_pose(self.pose)

    def predict(self, frames: float, kept: float = 1.0) -> Pose:
        """Go on, with only a part of the usual step `kept`: skipped frames count in full."""
        step = (frames - (1 - kept) * min(frames, self._last_frames)) * self._velocity
        least, most = min(self._growths), max(self._growths)
        growth = least if least > _GROWTH_NOISE else most if most < -_GROWTH_NOISE else 0.0
        zoom = math.exp(min(frames, _GROWTH_FRAMES) * growth) if kept else 1.0
        x, y, width, height, angle = self.pose
        return Pose(x + step.real, y + step.imag, width * zoom, height * zoom, angle)

    def guesses(self, frames: float, kept: float) -> list[Pose]:
        """The prediction, last. Before it comes the same without a large jolt.

        What most of the picture does may be a passing lorry, or the target may ride along.
        """
        ahead, jolted, last = self.predict(frames, kept), self.pose, self.unwarped
        if jolted is last or (
            jolted.distance(last) <= _FAR and abs(jolted.size / last.size - 1) <= 0.01
        ):
            return [ahead]
        return [last.at(last.x + ahead.x - jolted.x, last.y + ahead.y - jolted.y), ahead]

    def move(self, pose: Pose, frames: float, fitted_over: float = math.inf) -> None:
        """A change of size counts as growth if it was surely `fitted_over` so many frames."""
        last, growth = self.pose, _growth(self.pose, pose)
        if last is not self.unwarped:
            last = min(last, self.unwarped, key=pose.distance)
            growth = min(growth, _growth(self.unwarped, pose), key=abs)
        step = complex(pose.x - last.x, pose.y - last.y) / frames
        self._velocity += over(_VELOCITY_RATE, frames) * (step - self._velocity)
        self._growths.append(growth / fitted_over)
        self._turn = pose.angle - self.unwarped.angle
        self.pose, self._last_frames = pose, frames

    def place(self, pose: Pose) -> None:
        """Put the target somewhere that it did not travel to."""
        self.pose, self.unwarped, self._velocity = pose, pose, 0j
        self._growths.append(0.0)

    def resize(self, resize: Resize) -> None:
        """Go on in an image of another size."""
        self.image_size, self._first = resize.new, resize.apply(self._first)
        self.place(self.inside(resize.apply(self.pose)))

    def inside(self, pose: Pose) -> Pose:
        """Keep the centre in the image."""
        width, height = self.image_size
        if 0 <= pose.x <= width and 0 <= pose.y <= height:
            return pose
        return pose.at(min(max(pose.x, 0.0), width), min(max(pose.y, 0.0), height))

    def bounded(self, pose: Pose) -> Pose:
        """The same, and the size, aspect ratio and angle sane."""
        first, size = self._first, pose.size
        stretch = (first.width * pose.height / (first.height * pose.width)) ** (_ASPECT_RETURN / 2)
        zoom = min(max(size, min(_MIN_SIZE, first.size)), max(self.image_size)) / size
        sides = pose.width * zoom * stretch, pose.height * zoom / stretch
        return self.inside(Pose(pose.x, pose.y, *sides, _righted(pose.angle)))
