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
_LAST_STOP = 1.0  # seconds for which a node that ends waits until the gimbal has stopped
_DROPPED = "packets were dropped as broken or wrongly signed; check the link and the key"


class MavlinkNode(ControllerNode):
    def __init__(self) -> None:
        if not find_spec("pymavlink"):
            raise ValueError("mavlink_node needs pymavlink; run: pip install '.[mavlink]'")
        from csrdcf_ros.robot.mavlink.camera import Camera
        from csrdcf_ros.robot.mavlink.gimbal_client import GimbalClient
        from csrdcf_ros.robot.mavlink.link import Link, is_local
        from csrdcf_ros.robot.mavlink.signing import read_keys

        super().__init__("csrdcf_mavlink")
        settings = parameters.set_up(self, MavlinkSettings, self._on_settings).values
        keys = read_keys(settings.signing_key_file) if settings.signing_key_file else []
        if not (keys or settings.allow_unsigned or is_local(settings.url)):
            raise ValueError(
                f"whoever reaches {settings.url} could choose the target; set signing_key_file, "
                "or allow_unsigned on a network that you trust"
            )
        self._link = Link(settings.url, settings.system_id, settings.component_id, keys)
        self._gimbal = Gimbal(settings)
        self._requests = TargetRequests(self, settings.tracker)
        self._requests.id = settings.target_id
        self._camera = Camera(self._link.out, settings, self._requests)
        self._client = GimbalClient(self._link.out, self._gimbal)
        self._status = ControllerStatus(self, self._gimbal, settings.url, "link", self._link_fault)
        self._began = time.monotonic()
        self._steered_at = -math.inf
        self._dropped = 0
        tracks = "tracks" if is_remapped(self, "tracks") else f"{settings.tracker}/tracks"
        self.listen(self._gimbal, tracks)
        steady_timer(self, _PERIOD, self.act)

    def act(self) -> None:
        now = time.monotonic()
        settings = self._gimbal.settings
        if self._gimbal.latency.is_silent(now, settings.timeout):
            self._camera.box = None
        self._camera.tick(now - self._began)
        for message in self._exchange():
            self._camera.take(message)
        self._requests.expire()
        self._status.report(now, settings.steer_gimbal)

    def halt(self) -> None:
        self._gimbal.fail()
        self._client.abandon()

    def destroy_node(self) -> None:
        self._gimbal.fail()
        deadline = time.monotonic() + _LAST_STOP
        while not self._client.is_done and time.monotonic() < deadline:
            self._exchange()
            time.sleep(_PERIOD)
        self._client.abandon()
        self._link.close()
        super().destroy_node()

    def _exchange(self) -> list[Any]:
        """Let the gimbal's client hear and speak. Give the messages that came."""
        clock = self.seconds()
        now = time.monotonic()
        messages = self._link.receive()
        for message in messages:
            self._client.take(message, clock, now)
        if now - self._steered_at >= 0.9 * STEP:
            self._steered_at = now
            self._client.steer(clock, now)
        return messages

    def _on_settings(self, settings: Any) -> None:
        if settings.steer_gimbal and not self._gimbal.settings.steer_gimbal:
            self._gimbal.choose()
        self._requests.id = settings.target_id
        super()._on_settings(settings)

    def _on_tracks(self, tracks: TrackArray) -> None:
        camera = self._camera
        settings = self._gimbal.settings
        camera.image_size = tracks.image_width, tracks.image_height
        camera.box = None
        self._requests.show(nanoseconds(tracks.header.stamp), settings.video_delay)
        for track in tracks.tracks:
            box = from_box(track.box)
            is_in_view = track.state < TrackState.LOST and all(map(math.isfinite, box))
            if track.id == settings.target_id and is_in_view:
                camera.box = box
        super()._on_tracks(tracks)

    def _link_fault(self) -> str:
        dropped = _DROPPED if self._link.dropped > self._dropped else ""
        self._dropped = self._link.dropped
        return self._link.fault or self._client.fault(time.monotonic()) or dropped


def main() -> int:
    return run(MavlinkNode, MavlinkSettings)


if __name__ == "__main__":
    raise SystemExit(main())
