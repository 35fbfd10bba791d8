"""`simulator_node`: a robot with a camera, which closes the loop over real topics."""

from __future__ import annotations

from dataclasses import dataclass

from geometry_msgs.msg import Twist
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, Image

from csrdcf_ros.core.settings import setting
from csrdcf_ros.msg import TargetBox, TrackArray
from csrdcf_ros.robot.follower.control_law import Command
from csrdcf_ros.robot.simulation.depth_noise import DepthCamera, DepthFaults
from csrdcf_ros.robot.simulation.world import FOCAL_LENGTH, HEIGHT, WIDTH, Crossing, World
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.ros.conversions.messages import to_box, to_header, to_image
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.transport.qos import publisher

_STEP = 1 / 30
_FRAME = "camera_optical_frame"
_MATRIX = [FOCAL_LENGTH, 0.0, (WIDTH - 1) / 2, 0.0, FOCAL_LENGTH, (HEIGHT - 1) / 2, 0.0, 0.0, 1.0]


@dataclass(frozen=True)
class SimulatorSettings(DepthFaults):
    speed: float = setting(1.0, "Simulated seconds in a real one.", (0.01, 10))
    target_visible: bool = setting(True, "Turn it off to hide the target.", live=True)
    twin_seed: int = setting(
        0, "Above 0, an identical distractor crosses the target; the seed sets its path.", (0, 1e9)
    )
    camera_on: bool = setting(True, "Turn it off to stop the camera.", live=True)
    base_lag: float = setting(0.0, "The time constant of the base's speeds, in seconds.", (0, 10))
    walk_up: float = setting(
        0.0, "Metres a second at which the target walks up to the robot.", (0, 10)
    )


class SimulatorNode(parameters.KeepsOverrides):
    """The world stands still until the tracker has answered and a controller is there."""

    def __init__(self) -> None:
        super().__init__("csrdcf_simulator")
        self._settings = parameters.set_up(self, SimulatorSettings)
        settings = self._settings.values
        crossing = Crossing.seeded(settings.twin_seed) if settings.twin_seed else None
        self._world = World(crossing, settings.base_lag, settings.walk_up)
        self._depth_camera = DepthCamera(settings)
        self._steps = 0
        self._tracked = False
        self._clock_out = publisher(self, Clock, "/clock")
        self._images, self._depths = (
            publisher(self, Image, name, 2) for name in ("image", "depth")
        )
        self._infos = publisher(self, CameraInfo, "camera_info")
        self._truth, self._inits = (
            publisher(self, TargetBox, name) for name in ("~/truth", "init")
        )
        self.create_subscription(Twist, "cmd_vel", self._on_command, 1)
        self.create_subscription(TrackArray, "tracks", self._on_tracks, 1)
        steady_timer(self, _STEP / settings.speed, self._on_timer)

    def _on_command(self, twist: Twist) -> None:
        self._world.command = Command(twist.linear.x, twist.angular.z)

    def _on_tracks(self, tracks: TrackArray) -> None:
        self._tracked = bool(tracks.tracks)

    def _on_timer(self) -> None:
        settings = self._settings.values
        self._steps += 1
        if self._world.time or (
            self._tracked and self.count_publishers(self.resolve_topic_name("cmd_vel"))
        ):
            self._world.step(_STEP)
        now = self._steps * _STEP
        header = to_header(round(now * SECOND), _FRAME)
        self._clock_out.publish(Clock(clock=header.stamp))
        if not settings.camera_on:
            return
        image, depth = self._world.view(settings.target_visible)
        self._infos.publish(CameraInfo(header=header, width=WIDTH, height=HEIGHT, k=_MATRIX))
        for taken, pixels in self._depth_camera.step(now, depth):
            self._depths.publish(to_image(pixels, to_header(round(taken * SECOND), _FRAME)))
        self._images.publish(to_image(image, header))
        if settings.target_visible and (target := self._world.target()):
            truth = TargetBox(header=header, box=to_box(target[0]))
            self._truth.publish(truth)
            if not self._tracked and self._steps % 10 == 0:
                self._inits.publish(truth)


def main() -> int:
    return run(SimulatorNode, SimulatorSettings, publishes_images=True)


if __name__ == "__main__":
    raise SystemExit(main())
