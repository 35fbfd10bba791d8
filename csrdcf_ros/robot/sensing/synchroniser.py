"""Gathers what goes with a frame (depth, hints, mask, calibration, tf), and names its faults."""

from __future__ import annotations

from collections import deque
from typing import Any

from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.sensing.camera_faults import CameraFaults
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.sensing.depth_buffer import DepthBuffer, Pair
from csrdcf_ros.robot.sensing.detection_buffer import (
    Detection,
    DetectionBuffer,
    StampedHints,
    in_image,
    wanted,
)
from csrdcf_ros.robot.sensing.detection_checks import DetectionChecks
from csrdcf_ros.robot.sensing.ignore_input import IgnoreInput
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, Stamped
from csrdcf_ros.robot.tracking.health import Health
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.track import Cues, Ranging
from csrdcf_ros.robot.world.transform_buffer import TransformBuffer
from csrdcf_ros.robot.world.world_track import Viewpoint

_IN_STEP = 0.02  # seconds; depth from another moment shows a moving target in another place
_KEPT_CAMERAS = 64


class Synchroniser:
    def __init__(self, health: Health) -> None:
        self._cameras: deque[tuple[int, Camera | None]] = deque(maxlen=_KEPT_CAMERAS)
        self.depth = DepthBuffer()
        self.ignored = IgnoreInput()
        self.transforms = TransformBuffer()
        self._hints = DetectionBuffer()
        self.hint_checks = DetectionChecks(lambda text: health.notice("hints", text))
        self._notice = health.notice
        self._checks = CameraFaults()

    def add_camera(self, camera: Camera | None, stamp: int = 0) -> None:
        """None stands for a `camera_info` that cannot be used."""
        self._cameras.appendleft((stamp, camera))

    def add_hints(self, detections: list[Detection], stamp: int, settings: NodeSettings) -> None:
        try:
            boxes = wanted(detections, settings)
        except ValueError as error:
            self.hint_checks.dropped(error)
            return
        self.hint_checks.received(detections, len(boxes))
        self._hints.add(boxes, stamp, [each for each in detections if each.is_sure(settings)])

    def add_transforms(self, message: Any, is_static: bool) -> None:
        self._notice("tf", self.transforms.add_message(message, is_static))

    def read(self, stamped: Stamped, frame: Frame, settings: NodeSettings) -> tuple[Cues, Ranging]:
        size = frame.width, frame.height
        camera = self._camera_at(stamped.stamp)
        has_depth = self.depth.in_use
        pair, depth = self._depth(stamped, size, settings) if has_depth else (None, None)
        age = pair.age if pair else 0.0
        real_size = (settings.real_width, settings.real_height)
        caution = self.watch(stamped, frame, size, settings)
        if not camera and (pair or any(real_size) or settings.fixed_frame):
            self._notice("camera_info", "there is no position without a camera_info; remap it")
        viewpoint = None
        detail = ""
        if settings.fixed_frame and not camera:
            caution = caution or Reason.NO_CALIBRATION
        elif settings.fixed_frame and camera:
            try:
                viewpoint = self._viewpoint(stamped, camera, size, settings.fixed_frame)
            except ValueError as error:
                self._notice("tf", f"there is no transform {error}")
                detail = "" if caution else str(error)
                caution = caution or Reason.NO_TF
        cues = Cues(
            hints=self._take_hints(stamped, size, settings),
            camera=camera,
            viewpoint=viewpoint,
            depth=depth if abs(age) <= _IN_STEP else None,
            ignored=self.ignored.for_image(size),
        )
        if misfit := self.ignored.misfit:
            self._notice("ignore_mask", misfit)
            caution = caution or Reason.BAD_MASK
        ranging = Ranging(
            camera=camera,
            has_depth=has_depth,
            depth=depth,
            age=age,
            real_size=real_size,
            caution=caution,
            caution_detail=detail,
            is_aligned=pair is None or pair.is_aligned,
        )
        return cues, ranging

    def watch(
        self, stamped: Stamped, frame: Frame | None, size: tuple[int, int], settings: NodeSettings
    ) -> Reason | None:
        """The checks that need no target, and no pixels if there are none."""
        picture = frame if settings.detect_frozen else None
        caution = self._checks.check(picture, stamped.frame_id, stamped.arrival, size)
        self._notice("picture", caution.value if caution else "")
        if camera := self._camera_at(stamped.stamp):
            self._notice("camera_info", camera.misfit(*size))
            if not stamped.frame_id:
                self._notice("frame_id", "the images have no frame_id for tf; set it in the driver")
        return caution

    def _camera_at(self, stamp: int) -> Camera | None:
        """The image's own, since a zoom camera has one for each, or else the newest."""
        cameras = self._cameras.copy()
        newest = cameras[0][1] if cameras else None
        return next((camera for at, camera in cameras if at == stamp), newest)

    def _viewpoint(
        self, stamped: Stamped, camera: Camera, size: tuple[int, int], fixed_frame: str
    ) -> Viewpoint:
        to_world = self.transforms.lookup(fixed_frame, stamped.frame_id, stamped.stamp)
        return Viewpoint(
            camera=camera,
            size=size,
            to_world=to_world,
            to_camera=to_world.inverse(),
            time=stamped.time / SECOND,
        )

    def _depth(
        self, stamped: Stamped, size: tuple[int, int], settings: NodeSettings
    ) -> tuple[Pair | None, Depth | None]:
        try:
            pair = self.depth.pair(stamped, settings.depth_max_age)
            depth = Depth(pair.pixels, size)
        except ValueError as error:
            self._notice("depth", f"no depth is used: {error}")
            return None, None
        self._notice("depth", pair.warning)
        return pair, depth

    def _take_hints(
        self, stamped: Stamped, size: tuple[int, int], settings: NodeSettings
    ) -> StampedHints | None:
        try:
            hints = self._hints.take(stamped.stamp)
        except ValueError as error:
            self.hint_checks.dropped(error)
            return None
        if not (hints and settings.hint_width):
            return hints
        return hints._replace(
            boxes=[in_image(box, size, settings) for box in hints.boxes],
            detections=[
                each._replace(box=in_image(each.box, size, settings)) for each in hints.detections
            ],
        )
