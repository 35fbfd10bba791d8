"""`source_node`: publishes a video, an image folder, a bag or a camera as `image`."""

from __future__ import annotations

import os
from concurrent.futures import Future, wait
from dataclasses import dataclass

import cv2
from rclpy.duration import Duration
from sensor_msgs.msg import CompressedImage, Image

from csrdcf_ros.core.frame import Frame, PlanarFrame
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.settings import setting
from csrdcf_ros.media.drawing import render
from csrdcf_ros.media.sources.network import is_address, without_secrets
from csrdcf_ros.media.sources.opening import open_source
from csrdcf_ros.media.sources.source import TimedFrame
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.tracking.health import Throttle
from csrdcf_ros.robot.tracking.settings import LevelSettings
from csrdcf_ros.ros.conversions.messages import to_bytes, to_header, to_image
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import in_background, run, steady_timer
from csrdcf_ros.ros.transport.qos import publisher

_LIVE_RATE = 250.0
_MAX_WAIT = 0.1  # seconds for a frame, after which the node sees to its other work


@dataclass(frozen=True)
class SourceSettings(LevelSettings):
    source: str = setting(
        "",
        "A video, an image folder, a bag, a stream's address or a camera; empty takes "
        "`CSRDCF_SOURCE` from the environment. An address reads back without its secrets.",
    )
    verify_certificate: bool = setting(
        True, "Refuse a stream whose TLS certificate is not trusted."
    )
    topic: str = setting("", "The image topic, in a bag with several.")
    rate: float = setting(0.0, "Frames a second; 0 is the source's own rate.", (0, 1000))
    loop: bool = setting(False, "Start over at the end, in place of exiting.", live=True)
    wait_for_subscriber: bool = setting(True, "Hold the first frame until someone listens.")
    stamps: str = setting(
        "now",
        "Stamp the images by the node's clock, or with the recording's times.",
        choices=("now", "source"),
    )
    frame_id: str = setting("camera_optical_frame", "The images' frame.", live=True)
    image_transport: str = setting(
        "raw", "Publish `image`, or JPEG on `image/compressed`.", choices=("raw", "compressed")
    )
    jpeg_quality: int = setting(85, "The quality of compressed images.", (1, 100), live=True)


class SourceNode(parameters.KeepsOverrides):
    def __init__(self) -> None:
        super().__init__("csrdcf_source")
        self._settings = parameters.Parameters(self, {"source": without_secrets}).declare(
            SourceSettings
        )
        settings = self._settings.values
        name = settings.source or os.environ.get("CSRDCF_SOURCE", "")
        self._source = in_background(
            lambda: open_source(name, settings.topic, verify=settings.verify_certificate)
        ).result()
        self._timed_frames = self._source.read()
        self._reading: Future[TimedFrame | None] | None = None
        self._levels = Normalisation(settings)
        self._throttle = Throttle(self.get_logger())
        self._started = not settings.wait_for_subscriber
        self._compressed = settings.image_transport == "compressed"
        topic = self.resolve_topic_name("image") + "/compressed" if self._compressed else "image"
        self._images = publisher(self, CompressedImage if self._compressed else Image, topic, 5)
        # A live stream sets its own pace, and would pile up behind a slower one.
        is_live = self._source.length is None and is_address(name)
        steady_timer(
            self,
            1 / (settings.rate or (_LIVE_RATE if is_live else self._source.rate)),
            self._on_timer,
        )

    def _on_timer(self) -> None:
        if not self._started:
            # Begin a tick later, when the subscriber has most likely matched us too.
            self._started = self._images.get_subscription_count() > 0
            return
        self._reading = self._reading or in_background(self._next_frame)
        if not wait([self._reading], _MAX_WAIT).done:
            return
        reading = self._reading
        self._reading = None
        timed = reading.result()
        if timed is None:
            self._images.wait_for_all_acked(Duration(seconds=2))
            self.get_logger().info("the source has ended")
            raise SystemExit(0)
        if timed.frame is None:
            self._throttle.warning(f"skipped a broken frame: {timed.fault}")
        else:
            self._publish(timed.frame, timed.time)

    def _next_frame(self) -> TimedFrame | None:
        """None at the end. A camera or a stream may keep it waiting for many seconds."""
        try:
            timed = next(self._timed_frames, None)
            if timed is None and (self._settings.values.loop or self._source.length is None):
                self._timed_frames = self._source.read()  # a camera may have been plugged in again
                timed = next(self._timed_frames, TimedFrame(None, 0, "the source gives no frames"))
        except ValueError as error:
            return TimedFrame(None, 0, str(error))
        return timed

    def _publish(self, frame: Frame, time: float) -> None:
        settings = self._settings.values
        stamp = self.get_clock().now().nanoseconds if settings.stamps == "now" else time * SECOND
        header = to_header(round(stamp), settings.frame_id)
        if not self._compressed:
            planar = isinstance(frame, PlanarFrame)
            self._images.publish(
                to_image(render(frame, self._levels) if planar else frame.pixels, header)
            )
            return
        quality = [cv2.IMWRITE_JPEG_QUALITY, settings.jpeg_quality]
        data = to_bytes(cv2.imencode(".jpg", render(frame, self._levels), quality)[1])
        self._images.publish(
            CompressedImage(header=header, format="bgr8; jpeg compressed bgr8", data=data)
        )


def main() -> int:
    return run(SourceNode, SourceSettings, publishes_images=True)


if __name__ == "__main__":
    raise SystemExit(main())
