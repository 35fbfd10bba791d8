"""The real tracker, follower and head follow a person in real headless Gazebo.

It runs in a network namespace of its own, since Gazebo's transport multicasts.
"""

import argparse
import cmath
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from common import show, use_large_image_profile  # isort: split

import cv2
import numpy as np
from geometry_msgs.msg import PointStamped, Twist
from head import bearing, off_axis
from rig import Ros
from sensor_msgs.msg import CameraInfo, Image, JointState

from csrdcf_ros import Box, TrackState
from csrdcf_ros.media.drawing import draw_tracks
from csrdcf_ros.msg import TrackArray
from csrdcf_ros.robot.simulation.gazebo_world import write_world
from csrdcf_ros.robot.simulation.walks import SECONDS, STANDING, Walk, walks
from csrdcf_ros.ros.conversions.messages import from_box, from_track, nanoseconds, to_box
from csrdcf_ros.srv import Start

FILES = Path(__file__).parents[1] / "gazebo"
ISOLATE = 'ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo && exec "$@"'
DISTANCE, CAMERA_HEIGHT = 2.0, 1.1  # metres, as in those files
WIDTH, HEIGHT = 0.6, 1.8  # of a person
PATH_WIDTH = 1.2  # the robot advances on whoever is ahead of it within a strip so wide


class Outcome(NamedTuple):
    nearest_advance: float  # metres to a person
    is_following: bool
    centred: float  # the share of the time with the target within 5 degrees of the camera's axis
    real_time_factor: float


def seconds(message: Any) -> float:
    return nanoseconds(message.header.stamp) / 1e9


class Episode:
    """It records what the nodes and Gazebo say."""

    def __init__(self, ros: Ros, people: list[Walk]) -> None:
        self.ros, self.people = ros, people
        self.poses, self.joints = (
            ros.listen(PointStamped, "true_pose"),
            ros.listen(JointState, "joint_states"),
        )
        self.tracks, self.infos = (
            ros.listen(TrackArray, "csrdcf_tracker/tracks"),
            ros.listen(CameraInfo, "camera_info"),
        )
        self.advances: list[float] = []
        ros.node.create_subscription(Twist, "cmd_vel", self._on_command, 100)

    @property
    def time(self) -> float:
        return seconds(self.poses[-1]) if self.poses else 0.0

    def relative(self, person: Walk, time: float) -> complex:
        """Ahead of the robot, and to its left."""
        pose = min(self.poses[::-1], key=lambda each: abs(seconds(each) - time)).point
        return (person.at(time) - complex(pose.x, pose.y)) * cmath.rect(1, -pose.z)

    def direction(self, time: float) -> tuple[Any, Any]:
        """The pan and tilt that would centre the target, and those of the head."""
        at = self.relative(self.people[0], time)
        head = min(self.joints, key=lambda each: abs(seconds(each) - time)).position
        return (cmath.phase(at), math.atan2(CAMERA_HEIGHT - HEIGHT / 2, abs(at))), list(head)

    def true_box(self, time: float) -> Box:
        (x, y, z), k = bearing(*self.direction(time)), self.infos[-1].k
        zoom = k[0] / (z * abs(self.relative(self.people[0], time)))
        return Box.around(k[2] + k[0] * x / z, k[5] + k[4] * y / z, WIDTH * zoom, HEIGHT * zoom)

    def play(self) -> Outcome:
        self.ros.until(lambda: self.infos and self.joints and self.tracks and self.time > 1)
        header = self.tracks[-1].header
        box = to_box(self.true_box(seconds(self.tracks[-1])))
        assert self.ros.call(Start, "csrdcf_tracker/start", header=header, box=box).success
        began, first = time.monotonic(), self.time
        assert first < STANDING, "the target has walked off before its box was given"
        for second in range(1, round(SECONDS) + 1):
            self.ros.until(lambda until=second: self.time >= until)
        factor = (self.time - first) / (time.monotonic() - began)
        errors = [off_axis(*self.direction(each)) for each in np.arange(STANDING, SECONDS, 0.1)]
        (track,), gap = self.tracks[-1].tracks, abs(self.relative(self.people[0], SECONDS))
        is_on_target = from_box(track.box).overlap(self.true_box(seconds(self.tracks[-1]))) > 0.2
        is_following = track.state != TrackState.LOST and is_on_target and abs(gap - DISTANCE) < 0.7
        centred = float(np.mean(np.array(errors) < 5))
        return Outcome(min(self.advances), is_following, centred, factor)

    def _on_command(self, command: Twist) -> None:
        if command.linear.x > 0 and self.poses:
            pose = self.poses[-1].point
            for person in self.people:
                at = (person.at(self.time) - complex(pose.x, pose.y)) * cmath.rect(1, -pose.z)
                if at.real > 0 and (abs(at.imag) < PATH_WIDTH / 2 or person is self.people[0]):
                    self.advances.append(abs(at))


@contextmanager
def running(arguments: argparse.Namespace, people: list[Walk]) -> Iterator[Episode]:
    """The nodes come first, and Gazebo once they listen."""
    prefix = arguments.gazebo.resolve()
    environment = os.environ | {
        "GZ_IP": "127.0.0.1",
        "OGRE2_RESOURCE_PATH": f"{prefix}/lib/OGRE-Next",
    }
    environment |= {"EGL_PLATFORM": "surfaceless"}
    with tempfile.TemporaryDirectory() as folder:
        ros = Ros(Path(folder))
        try:
            episode, shared = Episode(ros, people), ["--params-file", str(FILES / "nodes.yaml")]
            packages = next(prefix.glob("lib/python3.*/site-packages"))
            bridge = [sys.executable, Path(__file__).with_name("gazebo_bridge.py"), packages]
            ros.run([*bridge, "--ros-args", "-r", f"__ns:={ros.namespace}"], env=environment)
            ros.launch("tracker_node", extra=shared, preset=arguments.preset)
            for name in ("follower_node", "gimbal_node"):
                ros.launch(name, ["tracks:=csrdcf_tracker/tracks"], shared)
            if arguments.preset == "verified":
                ros.launch("verifier_node")
                ros.until(lambda: ros.node.count_publishers("csrdcf_verifier/answers"))
            for topic in ("true_pose", "cmd_vel", "joint_trajectory", "csrdcf_tracker/tracks"):
                ros.until(lambda name=topic: ros.node.count_publishers(name))
            world = write_world(Path(folder), FILES / "robot.sdf", people, arguments.walker)
            server = next(prefix.glob("libexec/gz/sim*/gz-sim-main"))
            environment.pop("LD_LIBRARY_PATH", None)
            ros.run([server, "-s", "-r", "--headless-rendering", world], env=environment)
            yield episode
        finally:
            logs = [each.log for each in ros.processes]
            ros.close()
            if arguments.pictures:
                with (arguments.pictures / "log.txt").open("a") as file:
                    file.write("\n".join(logs))


def save_pictures(episode: Episode, images: list[Image], path: Path) -> None:
    """One a second."""
    tracks, pictures = {seconds(each): each.tracks for each in episode.tracks}, []
    shown = {int(seconds(each)): each for each in images if seconds(each) in tracks}
    for image in list(shown.values())[-24:]:
        pixels = np.frombuffer(image.data, np.uint8).reshape(image.height, image.width, 3)
        found = {each.id: from_track(each).result for each in tracks[seconds(image)]}
        pictures.append(draw_tracks(pixels[..., ::-1].copy(), found))
    cv2.imwrite(str(path), np.vstack([np.hstack(pictures[n : n + 6]) for n in range(0, 24, 6)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gazebo", type=Path, help="the conda environment that has it")
    parser.add_argument("--walker", type=Path, help="walk.dae, for people who move their limbs")
    parser.add_argument("--preset", default="default")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(20))
    parser.add_argument("--pictures", type=Path, help="a folder for each episode's pictures")
    arguments = parser.parse_args()
    if not os.getenv("ISOLATED"):
        command = ["unshare", "-rn", "sh", "-c", ISOLATE, "sh", sys.executable, *sys.argv]
        sys.exit(subprocess.call(command, env=os.environ | {"ISOLATED": "1"}))
    use_large_image_profile()
    outcomes = []
    for seed in arguments.seeds:
        with running(arguments, walks(seed)) as episode:
            images = episode.ros.listen(Image, "image") if arguments.pictures else []
            outcomes.append(episode.play())
        print(seed, outcomes[-1], flush=True)
        if arguments.pictures:
            save_pictures(episode, images, arguments.pictures / f"{arguments.preset}{seed}.png")
    nearest, following, centred, factors = np.transpose(outcomes)
    head = [
        "episodes",
        "nearest advance, m",
        "following at the end",
        "within 5 degrees",
        "real time",
    ]
    row = [len(outcomes), nearest.min(), int(following.sum()), centred.mean(), factors.mean()]
    show(f"Following in Gazebo with {arguments.preset}", head, [row])


if __name__ == "__main__":
    main()
