"""`mavlink_node`: a ground station chooses the target, and a drone's gimbal may follow it."""

from __future__ import annotations

import math
import time
from importlib.util import find_spec
from typing import Any

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.msg import TrackArray
from csrdcf_ros.robot.gimbal.controller import Gimbal
from csrdcf_ros.robot.gimbal.trajectory import STEP
from csrdcf_ros.robot.mavlink.settings import MavlinkSettings
from csrdcf_ros.ros.controller_node import ControllerNode
from csrdcf_ros.ros.conversions.messages import from_box, nanoseconds
from csrdcf_ros.ros.diagnostics.controller_status import ControllerStatus
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.transport.topics import is_remapped
from csrdcf_ros.ros.ui.target_requests import TargetRequests

_PERIOD = 0.01


class MavlinkNode(ControllerNode):
    def __init__(self) -> None:
        if not find_spec("pymavlink"):
            raise ValueError("mavlink_node needs pymavlink; run: pip install '.[mavlink]'")
        from csrdcf_ros.robot.mavlink.camera import Camera
        from csrdcf_ros.robot.mavlink.gimbal_client import GimbalClient
        from csrdcf_ros.robot.mavlink.link import Link, read_key

        super().__init__("csrdcf_mavlink")
        settings = parameters.set_up(self, MavlinkSettings, self._on_settings).values
        key = read_key(settings.signing_key_file) if settings.signing_key_file else None
        self._link = Link(settings.url, settings.system_id, settings.component_id, key)
        if not (key or self._link.is_local):
            self.get_logger().warning(
                f"whoever reaches {settings.url} can choose the target; set signing_key_file"
            )
        self._gimbal, self._requests = Gimbal(settings), TargetRequests(self, settings.tracker)
        self._requests.id = settings.target_id
        self._camera = Camera(self._link.out, settings, self._requests)
        self._client = GimbalClient(self._link.out, self._gimbal)
        self._status = ControllerStatus(self, self._gimbal, settings.url, "link", self._link_fault)
        self._began, self._steered_at = time.monotonic(), -math.inf
        self._started = self._dropped = 0
        tracks = "tracks" if is_remapped(self, "tracks") else f"{settings.tracker}/tracks"
        self.listen(self._gimbal, tracks)
        steady_timer(self, _PERIOD, self.act)

    def act(self) -> None:
        clock, now, settings = self.seconds(), time.monotonic(), self._gimbal.settings
        if self._gimbal.latency.is_silent(now, settings.timeout):
            self._camera.box = None
        self._camera.tick(now - self._began)
        for message in self._link.receive():
            self._camera.take(message)
            self._client.take(message, clock, now)
        self._requests.expire()
        if now - self._steered_at >= 0.9 * STEP:
            self._steered_at = now
            self._client.steer(clock, now)
        self._status.report(now, settings.steer_gimbal)

    def halt(self) -> None:
        self._gimbal.fail()
        self._client.release()

    def destroy_node(self) -> None:
        self.halt()
        self._link.close()
        super().destroy_node()

    def _on_settings(self, settings: Any) -> None:
        if settings.steer_gimbal and not self._gimbal.settings.steer_gimbal:
            self._client.allow()
        self._requests.id = settings.target_id
        super()._on_settings(settings)

    def _on_tracks(self, tracks: TrackArray) -> None:
        camera, settings = self._camera, self._gimbal.settings
        camera.image_size, camera.box = (tracks.image_width, tracks.image_height), None
        self._requests.show(nanoseconds(tracks.header.stamp), settings.video_delay)
        for track in tracks.tracks:
            if track.id == settings.target_id and track.state < TrackState.LOST:
                box = from_box(track.box)
                camera.box = box if all(map(math.isfinite, box)) else None
                if self._started != nanoseconds(track.started):
                    self._started = nanoseconds(track.started)
                    self._client.allow()
        super()._on_tracks(tracks)

    def _link_fault(self) -> str:
        dropped, self._dropped = self._link.dropped > self._dropped, self._link.dropped
        bad = "packets were dropped as broken or wrongly signed; check the link and the key"
        return self._link.fault or self._client.fault(time.monotonic()) or bad * dropped


def main() -> int:
    return run(MavlinkNode)


if __name__ == "__main__":
    raise SystemExit(main())
