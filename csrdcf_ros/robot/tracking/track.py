"""One target: its tracker, and what a controller wants to know of it."""

from __future__ import annotations

import dataclasses
import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.contrast import has_contrast
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.ignore_mask import IgnoreMask
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.picture import Picture
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.timebase import MAX_STEP
from csrdcf_ros.core.verification import Link
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.reasons import IMAGE_FAULTS, Reason
from csrdcf_ros.robot.sensing.camera_model import UNKNOWN, Camera, Vector
from csrdcf_ros.robot.sensing.detection_buffer import StampedHints
from csrdcf_ros.robot.sensing.obstacles import clearance
from csrdcf_ros.robot.sensing.range_estimation import depth_of, range_by_size
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, Stamped
from csrdcf_ros.robot.tracking.saved_target import SavedTarget
from csrdcf_ros.robot.tracking.velocity import Velocity
from csrdcf_ros.robot.world.world_track import Estimate, Viewpoint, WorldTrack
from csrdcf_ros.tracker import Tracker


@dataclass(frozen=True)
class Report:
    """The content of a `Track` message. Stamps are in nanoseconds."""

    id: str
    result: TrackResult
    started: int
    last_seen: int
    velocity: Vector = UNKNOWN
    bearing: Vector = UNKNOWN
    position: Vector = UNKNOWN
    caution: Reason | None = None  # why not to advance on it; this goes on a topic of its own
    verified_age: float = math.inf  # so does this; see `Tracker.verified_age`
    estimate: Estimate | None = None  # and this
    caution_detail: str = ""

    @property
    def caution_text(self) -> str:
        text = self.caution.value if self.caution else ""
        return f"{text} ({self.caution_detail})" if self.caution_detail else text

    @property
    def is_sought(self) -> bool:
        """Whether it was started from a picture, and has never been seen."""
        return not self.last_seen and self.started > 0

    @property
    def may_approach(self) -> bool:
        """Whether the position may go to a reader that sees neither the state nor the caution."""
        is_tracking = self.result.state == TrackState.TRACKING
        return is_tracking and not self.caution and not math.isnan(self.position[2])

    @property
    def may_aim(self) -> bool:
        """The same for the box and the bearing."""
        return self.result.state != TrackState.LOST and self.caution not in IMAGE_FAULTS


class Ranging(NamedTuple):
    """What can give a frame's positions."""

    camera: Camera | None = None
    has_depth: bool = False  # a depth camera is, was or should be there
    depth: Depth | None = None
    age: float = 0.0  # of the depth, in seconds before the frame
    real_size: tuple[float, float] = (0.0, 0.0)
    caution: Reason | None = None  # against the whole picture
    caution_detail: str = ""
    is_aligned: bool = True  # by its label

    def clearance(self, size: tuple[int, int], width: float) -> float:
        if self.depth is None or self.camera is None:
            return math.nan
        return clearance(load_kernels(), self.depth, self.camera, size, width)


class Cues(NamedTuple):
    """What other sensors add to a frame."""

    hints: StampedHints | None = None
    depth: Depth | None = None
    ignored: IgnoreMask | None = None
    camera: Camera | None = None
    viewpoint: Viewpoint | None = None


NO_CUES = Cues()
_PICTURE_INTERVAL = 2 * SECOND  # between two recent pictures of a target that is saved
_MIN_PICTURE_CONFIDENCE = 0.9


def _new_tracker(config: TrackerConfig, link: Link | None) -> Tracker:
    return Tracker(dataclasses.replace(config, verifier_wait=False, ignore_mask=""), link=link)


def _view_of(frame: Frame, box: Box, config: TrackerConfig, ignored: IgnoreMask | None) -> View:
    levels = Normalisation(config).follow(frame, box)
    return View(frame, load_kernels(config.backend), *levels, ignored=ignored or None)


class Target:
    """Takes over a tracker that was started on the stamped frame, with that `result`.

    Attributes:
        failure: the internal error that has ended it, if any.
    """

    def __init__(self, id: str, tracker: Tracker, stamped: Stamped, result: TrackResult) -> None:
        frame = stamped.decode()
        self.id = id
        self.tracker = tracker
        self.result = result
        self.failure = ""
        self.number = stamped.number
        self.size = frame.width, frame.height
        self._kernels = load_kernels(tracker.config.backend)
        self._last = stamped
        self._stalled = 0.0  # seconds that have passed without showing in the stamps
        self._started = stamped.stamp
        self._last_seen = stamped.stamp
        self._boxes = deque([(stamped.time, result.box)], maxlen=64)
        self._metres = math.nan  # the last depth
        self._velocity = Velocity()
        self._velocity.update(stamped.time, result.box, 0)
        self._world = WorldTrack()
        self._viewpoint: Viewpoint | None = None  # of the last frame
        self._pictures: list[Picture] = []  # the first, and perhaps a recent one
        self._pictured = stamped.time

    @classmethod
    def on_box(
        cls,
        id: str,
        config: TrackerConfig,
        stamped: Stamped,
        box: Box,
        link: Link | None = None,
        mask: Array | None = None,
        ignored: IgnoreMask | None = None,
    ) -> Target:
        frame = stamped.decode()
        tracker = _new_tracker(config, link)
        result = tracker.init(frame, box, mask, time=stamped.time / SECOND, ignore_mask=ignored)
        if not has_contrast(_view_of(frame, box, config, None), Pose.of(box)):
            raise ValueError(f"box {box} shows nothing to track; put it around an object")
        target = cls(id, tracker, stamped, result)
        target._pictures = [Picture.take(_view_of(frame, box, config, ignored), box)]
        return target

    @classmethod
    def restored(
        cls,
        saved: SavedTarget,
        config: TrackerConfig,
        stamped: Stamped,
        link: Link | None = None,
        ignored: IgnoreMask | None = None,
    ) -> Target:
        """It is LOST until it is found. It keeps its stamps, by which controllers know it."""
        tracker = _new_tracker(config, link)
        result = tracker.search(
            stamped.decode(),
            saved.first,
            saved.recent,
            time=stamped.time / SECOND,
            ignore_mask=ignored,
        )
        target = cls(saved.id, tracker, stamped, result)
        target.number -= 1  # so that it is sought and reported in this frame too
        target._started = saved.started or stamped.stamp
        target._last_seen = saved.last_seen
        target._pictures = [saved.first, saved.recent] if saved.recent else [saved.first]
        return target

    def saved(self) -> SavedTarget:
        first, *recent = self._pictures
        return SavedTarget(
            id=self.id,
            first=first,
            recent=recent[0] if recent else None,
            started=self._started,
            last_seen=self._last_seen,
        )

    def take_picture(self, frame: Frame, cues: Cues) -> None:
        """Keep a recent view for `saved`, if one is due and the box is surely on the target."""
        result = self.result
        is_sure = (
            result.state == TrackState.TRACKING and result.confidence > _MIN_PICTURE_CONFIDENCE
        )
        if is_sure and not 0 <= self._last.time - self._pictured < _PICTURE_INTERVAL:
            view = _view_of(frame, result.box, self.tracker.config, cues.ignored)
            self._pictures[1:] = [Picture.take(view, result.box)]
            self._pictured = self._last.time

    def advance(
        self, stamped: Stamped, frame: Frame, smoothing: float, cues: Cues = NO_CUES
    ) -> None:
        """Track into a frame, unless the target has seen it or a later one."""
        if stamped.number <= self.number:
            return
        self.number = stamped.number
        self._note_stall(stamped)
        self._viewpoint = cues.viewpoint
        hints = cues.hints
        offset = stamped.correction / SECOND + self._stalled
        self.result = self.tracker.update(
            frame,
            hints=hints.boxes if hints else None,
            depth=cues.depth,
            time=stamped.stamp / SECOND + offset,
            hints_time=hints.stamp / SECOND + offset if hints else None,
            ignore_mask=cues.ignored,
            expected=self._world.expect(cues.viewpoint) if cues.viewpoint else None,
        )
        size = frame.width, frame.height
        is_lost = self.result.state == TrackState.LOST
        if is_lost or size != self.size:  # the next box may jump, and that is no motion
            self._velocity = Velocity()
            self.size = size
        self._boxes.append((stamped.time, self.result.box))
        if not is_lost:
            self._last_seen = stamped.stamp
            self._velocity.update(stamped.time, self.result.box, smoothing)

    def confirm(self) -> None:
        """The box of a LOST target jumps about, so it is no longer the one that the user saw."""
        if self.result.state == TrackState.LOST:
            raise ValueError(f"{self.id!r} is LOST, so its box is only a guess; choose it again")
        self.result = self.tracker.confirm()

    def report(self, ranging: Ranging) -> Report:
        """Call once after each `advance`, since it also updates the estimate in the world."""
        bearing = UNKNOWN
        place = UNKNOWN
        caution = ranging.caution
        if self.result.state != TrackState.LOST:
            if ranging.camera is not None:
                bearing = ranging.camera.bearing(*self.result.box.centre, *self.size)
            metres, warning = self._range(ranging, bearing)
            place = bearing[0] * metres, bearing[1] * metres, bearing[2] * metres
            caution = caution or warning
            if ranging.has_depth and math.isnan(metres):
                caution = caution or Reason.NO_DEPTH
        report = Report(
            id=self.id,
            result=self.result,
            started=self._started,
            last_seen=self._last_seen,
            velocity=self._velocity.value,
            bearing=bearing,
            position=place,
            caution=caution,
            caution_detail=ranging.caution_detail,
            verified_age=self.tracker.verified_age(),
        )
        if self._viewpoint is None:
            return report
        box = self.result.box
        self._world.observe(self._viewpoint, box, bearing, math.hypot(*place))
        if report.may_approach:
            self._world.measure(self._viewpoint, box, place, ranging.has_depth)
        return dataclasses.replace(report, estimate=self._world.estimate(self._viewpoint))

    def _note_stall(self, stamped: Stamped) -> None:
        """Stamps that stand still or go back hide a wait, in which every age has grown."""
        waited = stamped.arrival - self._last.arrival
        if stamped.time <= self._last.time and waited > MAX_STEP:
            self._stalled += waited + (self._last.time - stamped.time) / SECOND
        self._last = stamped

    def _range(self, ranging: Ranging, bearing: Vector) -> tuple[float, Reason | None]:
        """Give the metres along the bearing or NaN, and a reason not to trust them.

        The real size never stands in for depth: it could put the target farther away.
        """
        if ranging.depth is not None:
            metres, warning = self._depth(ranging.depth, ranging)
            if not bearing[2] > 0:
                return math.nan, warning
            return metres / bearing[2], warning
        if ranging.has_depth or not any(ranging.real_size):
            return math.nan, None
        if ranging.camera is None or math.isnan(bearing[2]):
            return math.nan, Reason.NO_CALIBRATION
        metres = range_by_size(ranging.camera, self.result.box, self.size, ranging.real_size)
        return metres, None if metres > 0 else Reason.CUT_OFF

    def _depth(self, depth: Depth, ranging: Ranging) -> tuple[float, Reason | None]:
        now, box = self._boxes[-1]
        when = now - ranging.age * SECOND
        then = min(reversed(self._boxes), key=lambda each: abs(each[0] - when))[1]
        outline = self.tracker.outline()
        if outline:
            outline = outline.carried(Pose.of(box), Pose.of(then))
        self._metres, stands_out = depth_of(
            self._kernels, depth, then, self.size, self._metres, outline
        )
        # A box that has grown since then shows a target that has come nearer.
        metres = self._metres * min(math.sqrt(then.area / box.area), 1)
        if not metres > 0:
            return metres, Reason.TOO_NEAR
        if not (ranging.is_aligned or stands_out):
            return metres, Reason.NOT_ALIGNED
        return metres, None
