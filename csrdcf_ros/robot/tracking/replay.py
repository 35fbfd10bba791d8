"""Feeds trackers from a bag as the node would have been fed, with what went with each image."""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Iterator, Sequence

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.result import TrackResult
from csrdcf_ros.media.bags.side_topics import Role, SideMessage
from csrdcf_ros.media.decoding.compressed import Compressed
from csrdcf_ros.media.sources.source import Recorded
from csrdcf_ros.robot.sensing.message_fields import (
    depth_pixels,
    from_camera_info,
    from_detections,
    from_ignore_mask,
)
from csrdcf_ros.robot.sensing.synchroniser import Synchroniser
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, FrameBuffer, Stamped
from csrdcf_ros.robot.tracking.health import Health
from csrdcf_ros.robot.tracking.lazy_decoder import LazyDecoder
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.track import Target
from csrdcf_ros.tracker import Tracker

_MAX_DELAY = SECOND  # of the node's tracks behind their image
_USUAL_WAIT = SECOND // 50  # of the node for a depth image, where the bag has no tracks


class Replay:
    """Where the bag has the node's tracks, they tell which images it took, and when."""

    def __init__(self, messages: Iterator[SideMessage], settings: NodeSettings) -> None:
        self._messages = messages
        self._ahead: deque[SideMessage] = deque()
        self._settings = settings
        self._health = Health(logging.getLogger("csrdcf_ros"))
        self._sensors = Synchroniser(self._health)
        self._frames = FrameBuffer(seconds=0, frames=1, megabytes=0)
        self._decoder = LazyDecoder()
        self._targets: list[Target] = []

    def start(
        self,
        frame: Frame,
        recorded: Recorded,
        trackers: Sequence[Tracker],
        results: Sequence[TrackResult],
    ) -> None:
        """Take over trackers that were started on this frame, at the time of its stamp."""
        stamped = self._arrive(frame, recorded)
        self._feed_until(recorded.time)
        self._sensors.read(stamped, frame, self._settings)
        for tracker, result in zip(trackers, results, strict=True):
            self._targets.append(Target("", tracker, stamped, result))

    def update(self, frame: Frame, recorded: Recorded) -> list[TrackResult]:
        """Give no results for a frame that the node skipped."""
        stamped = self._arrive(frame, recorded)
        due = self._time_of_tracks(recorded)
        self._feed_until(due or recorded.time)
        if due is None:
            return []
        spacing = min(each.tracker.spacing() for each in self._targets)
        frame = self._decoder.unpack(stamped, spacing)[0] or frame
        cues, ranging = self._sensors.read(stamped, frame, self._settings)
        for target in self._targets:
            target.advance(stamped, frame, self._settings.velocity_smoothing, cues)
        return [target.report(ranging).result for target in self._targets]

    def _arrive(self, frame: Frame, recorded: Recorded) -> Stamped:
        decode = Compressed(*recorded.compressed) if recorded.compressed else lambda: frame
        self._sensors.depth.note_frame(recorded.stamp)
        self._frames.add(recorded.stamp, recorded.frame_id, 0, decode, recorded.time / SECOND)
        return self._frames.after(0)[-1]

    def _time_of_tracks(self, image: Recorded) -> int | None:
        """Give when the node was done with an image, or None if it went on to a later one."""
        while not self._ahead or self._ahead[-1].time < image.time + _MAX_DELAY:
            message = next(self._messages, None)
            if message is None:
                break
            self._ahead.append(message)
        later = [
            each for each in self._ahead if each.role is Role.TRACKS and each.stamp >= image.stamp
        ]
        if not later:
            return image.time + _USUAL_WAIT
        return later[0].time if later[0].stamp == image.stamp else None

    def _feed_until(self, time: int) -> None:
        """Tracks stay a while, since a recorder may take them before their image."""
        tracks = []
        while True:
            message = self._ahead.popleft() if self._ahead else next(self._messages, None)
            if message is None:
                break
            if message.time > time:
                self._ahead.appendleft(message)
                break
            if message.role is not Role.TRACKS:
                self._feed(message)
            elif message.time > time - _MAX_DELAY:
                tracks.append(message)
        self._ahead.extendleft(reversed(tracks))

    def _feed(self, side: SideMessage) -> None:
        sensors = self._sensors
        message = side.message
        try:
            if side.role is Role.DEPTH:
                frame_id = message.header.frame_id
                sensors.depth.add(
                    side.stamp, side.time / SECOND, frame_id, lambda: depth_pixels(message)
                )
            elif side.role is Role.HINTS:
                sensors.add_hints(from_detections(message), side.stamp, self._settings)
            elif side.role is Role.CAMERA_INFO:
                sensors.add_camera(from_camera_info(message, self._settings.rectified), side.stamp)
            elif side.role is Role.IGNORE_MASK:
                sensors.ignored.take(from_ignore_mask(message))
            else:
                sensors.add_transforms(message, is_static=side.role is Role.TF_STATIC)
        except ValueError as error:
            self._health.notice(
                side.role.value, f"a message of {side.role.value} is not used: {error}"
            )
