"""The topics and services of a configured tracker node, wired to its pipeline."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped
from sensor_msgs.msg import CameraInfo, Image, RegionOfInterest

from csrdcf_ros.core.config import DEFAULT_MODEL, TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.msg import TargetBox
from csrdcf_ros.robot.sensing.message_fields import (
    from_camera_info,
    from_detection,
    from_detections,
    from_ignore_mask,
)
from csrdcf_ros.robot.state_file import StateFile
from csrdcf_ros.robot.tracking.pipeline import Pipeline
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.ros.conversions.detections import (
    explain_no_hints,
    vision_messages,
)
from csrdcf_ros.ros.conversions.messages import nanoseconds
from csrdcf_ros.ros.conversions.poses import tf_message
from csrdcf_ros.ros.diagnostics.tracker_status import diagnose, diagnose_verifier
from csrdcf_ros.ros.runtime.process import steady_timer
from csrdcf_ros.ros.runtime.services import OrderedServices
from csrdcf_ros.ros.tracker.action import TrackAction
from csrdcf_ros.ros.tracker.outputs import Outputs
from csrdcf_ros.ros.tracker.requests import Requests
from csrdcf_ros.ros.tracker.verifier_link import NOT_RUNNING, VerifierLink
from csrdcf_ros.ros.transport.depth_input import DepthInput
from csrdcf_ros.ros.transport.image_input import ImageInput
from csrdcf_ros.ros.transport.qos import MATCH_SECONDS, MatchedSubscription, publisher
from csrdcf_ros.ros.transport.tf_input import TfInput
from csrdcf_ros.srv import Confirm, Search, Start, StartPoint, Stop

_TICKS_PER_DIAGNOSIS = round(1 / MATCH_SECONDS)
_DISCOVERY_TICKS = 2 * _TICKS_PER_DIAGNOSIS
_NO_DETECTIONS = "a start by class needs a detector; install ros-$ROS_DISTRO-vision-msgs"


def _explain_missing_packages() -> str:
    parts = []
    if not vision_messages():
        parts.append("without vision_msgs, hints, ~/detections and a start by class are off")
    if not tf_message():
        parts.append("without tf2_msgs, fixed_frame and publish_tf are off")
    return "; ".join(parts)


class Connections:
    """While not `active` it takes no frames and no boxes, and publishes nothing."""

    def __init__(
        self,
        node: Any,
        config: TrackerConfig,
        settings: Callable[[], NodeSettings],
        state_file: StateFile | None,
    ) -> None:
        if settings().start_class and not vision_messages():
            raise ValueError(f"start_class is given, but {_NO_DETECTIONS}")
        self.active = False
        self._node = node
        self._settings = settings
        self._ticks = 0
        self._mode = ""  # as it was last logged
        self._outputs = Outputs(node, settings(), Normalisation(config))
        self._verifier = VerifierLink(node)
        self.pipeline = Pipeline(
            config=replace(config, verifier_model=DEFAULT_MODEL),
            settings=settings(),
            publish=self._publish,
            log=node.get_logger(),
            is_watched=self._outputs.is_watched,
            link=self._verifier,
            state_file=state_file,
        )
        self.reconfigure(config, settings())
        requests = Requests(self.pipeline, node.get_logger(), self._refusal, self._explain_silence)
        self._requests = requests

        def subscribe(kind: Any, topic: str, callback: Any, **options: Any) -> MatchedSubscription:
            return MatchedSubscription(
                node, kind, node.resolve_topic_name(topic), callback, **options
            )

        # Of messages that wait together, these are handled before the image that they go with.
        self._subscriptions: list[MatchedSubscription | DepthInput | TfInput] = [
            subscribe(TargetBox, "~/init", requests.on_init, depth=256),
            subscribe(RegionOfInterest, "~/init_roi", requests.on_roi),
            subscribe(PointStamped, "~/init_point", requests.on_point),
            subscribe(CameraInfo, "camera_info", self._on_camera_info, depth=1, latched=True),
            subscribe(Image, "~/ignore_mask", self._on_ignore_mask, depth=1, latched=True),
            DepthInput(node, settings(), self.pipeline.sensors.depth),
        ]
        if vision := vision_messages():
            self._subscriptions += [
                subscribe(vision.Detection2D, "~/init_detection", self._on_detection, depth=256),
                subscribe(vision.Detection2DArray, "hints", self._on_hints, depth=1),
            ]
        if settings().fixed_frame and (transforms := tf_message()):
            self._subscriptions.append(
                TfInput(node, transforms, self.pipeline.sensors.add_transforms)
            )
        if missing := _explain_missing_packages():
            node.get_logger().info(missing)
        health = self.pipeline.health
        self._images = ImageInput(
            node,
            settings,
            self._on_frame,
            health.dropped,
            lambda text: health.notice("label", text),
        )
        self._subscriptions.append(self._images.subscription)
        self._services = OrderedServices(node)
        self._services.add(Start, "~/start", requests.on_start)
        self._services.add(StartPoint, "~/start_point", requests.on_start_point)
        self._services.add(Search, "~/search", requests.on_search)
        self._services.add(Stop, "~/stop", requests.on_stop)
        self._services.add(Confirm, "~/confirm", requests.on_confirm)
        self.action = TrackAction(node, self.pipeline, requests.of_goal, self._explain_silence)
        self._diagnostics = publisher(node, DiagnosticArray, "/diagnostics")
        self._timer = steady_timer(node, MATCH_SECONDS, self._on_timer)

    def reconfigure(self, config: TrackerConfig, settings: NodeSettings) -> None:
        """Every target can take a verifier's answers, since one may start at any time."""
        if settings.verify:
            self._verifier.open(is_required=bool(config.verifier_model))
        else:
            self._verifier.close()
        self.pipeline.reconfigure(replace(config, verifier_model=DEFAULT_MODEL), settings)

    def close(self) -> None:
        self._services.serve_waiting()
        self.pipeline.close()
        self.action.close()
        self._verifier.close()
        self._outputs.close()
        self._node.destroy_timer(self._timer)
        self._node.destroy_publisher(self._diagnostics)
        for subscription in self._subscriptions:
            subscription.close()
        self._services.close()

    def _publish(self, outcome: Any) -> None:
        if self.active:
            self._outputs.publish(outcome, self._verifier.is_in_use)

    def _on_frame(self, stamp: int, frame_id: str, size: int, decode: Callable[[], Frame]) -> None:
        if self.active:
            self.pipeline.submit(stamp, frame_id, size, decode)

    def _on_detection(self, detection: Any) -> None:
        self._requests.start(detection.id, from_detection(detection), detection.header)

    def _on_hints(self, array: Any) -> None:
        stamp = nanoseconds(array.header.stamp)
        self.pipeline.sensors.add_hints(from_detections(array), stamp, self._settings())

    def _on_camera_info(self, info: CameraInfo) -> None:
        camera = None
        try:
            camera = from_camera_info(info, self._settings().rectified)
        except ValueError as error:
            self._node.get_logger().warning(f"bearings are unknown: {error}", once=True)
        self.pipeline.sensors.add_camera(camera, nanoseconds(info.header.stamp))

    def _on_ignore_mask(self, image: Image) -> None:
        try:
            self.pipeline.sensors.ignored.take(from_ignore_mask(image))
        except ValueError as error:
            self.pipeline.health.notice("ignore_mask", f"the new mask is refused: {error}")

    def _refusal(self, kind: str) -> str:
        if not self.active:
            return "the node is not active"
        if kind == "class" and not vision_messages():
            return _NO_DETECTIONS
        if kind != "click" or self._verifier.is_running:
            return ""
        if self._verifier.is_in_use:
            return NOT_RUNNING
        return f"a click needs the verifier, so drag a box: {self._verifier.mode}"

    def _explain_silence(self) -> str:
        health = self.pipeline.health
        return health.last_fault if health.is_dropping() else self._images.explain_silence()

    def _on_timer(self) -> None:
        for subscription in self._subscriptions:
            subscription.match()
        self._verifier.watch()
        self._requests.expire()
        self._ticks += 1
        if self.active and self._ticks % _TICKS_PER_DIAGNOSIS == 0:
            if self._ticks > _DISCOVERY_TICKS:
                self.pipeline.health.notice("hints", explain_no_hints(self._node))
                self._say_mode()
            timeout = self._settings().camera_timeout
            array = diagnose(self._node, self.pipeline, self._images, timeout)
            array.status.append(diagnose_verifier(self._node, self.pipeline, self._verifier))
            self._diagnostics.publish(array)

    def _say_mode(self) -> None:
        if self._verifier.mode != self._mode:
            self._mode = self._verifier.mode
            self._node.get_logger().info(self._mode)
