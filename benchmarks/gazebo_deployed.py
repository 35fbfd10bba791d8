"""Runs an episode as a deployed robot does: `ros2 launch`, a detector, tf and the action.

It needs `ros2`, a sourced build of this package, `vision_msgs` and `tf2_msgs`.
"""

import os
import signal
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from gazebo_episode import CAMERA_HEIGHT, Episode, seconds
from geometry_msgs.msg import TransformStamped
from rclpy.action import ActionClient
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CameraInfo
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2D, Detection2DArray, ObjectHypothesisWithPose

from csrdcf_ros import Box
from csrdcf_ros.action import TrackTarget
from csrdcf_ros.robot.simulation.walks import SECONDS
from csrdcf_ros.ros.conversions.messages import to_header

OPTICAL = Rotation.from_quat([-0.5, 0.5, -0.5, 0.5])
DETECTOR_PERIOD = 2  # frames; its boxes are as late
MAX_HIDDEN = 0.6  # of a person's box; the detector misses one who is hidden more
MISSES = 0.05
BOX_NOISE = 0.03  # of the sides
KILL_TIMES = 5.0, 18.0  # seconds, between which the tracker is killed


class Sensors:
    """A detector and tf, both made from Gazebo's truth."""

    def __init__(self, episode: Episode, random: np.random.Generator) -> None:
        node = episode.ros.node
        self._episode = episode
        self._random = random
        self._count = 0
        self._transforms = node.create_publisher(TFMessage, "/tf", 100)
        self._detections = node.create_publisher(Detection2DArray, "detections", 1)
        node.create_subscription(CameraInfo, "camera_info", self._on_frame, 1)
        node.create_timer(0.02, self._send_transform)

    def _send_transform(self) -> None:
        episode = self._episode
        if not (episode.infos and episode.joints.times and episode.time):
            return
        time = min(episode.time, episode.joints.times[-1])
        x, y, yaw = episode.poses.at(time)
        pan, tilt = episode.joints.at(time)
        link = TransformStamped(header=to_header(round(time * 1e9), "odom"))
        link.child_frame_id = episode.infos[-1].header.frame_id
        step = link.transform.translation
        turn = link.transform.rotation
        step.x, step.y, step.z = x, y, CAMERA_HEIGHT
        rotation = Rotation.from_euler("ZY", [yaw + pan, tilt]) * OPTICAL
        turn.x, turn.y, turn.z, turn.w = rotation.as_quat()
        self._transforms.publish(TFMessage(transforms=[link]))

    def _on_frame(self, _: CameraInfo) -> None:
        episode = self._episode
        self._count += 1
        if self._count % DETECTOR_PERIOD or episode.time < 0.5 or len(episode.infos) < 4:
            return
        info = episode.infos[-1 - DETECTOR_PERIOD]
        time = seconds(info)
        nearer: list[Box] = []
        found = Detection2DArray(header=info.header)
        for person in sorted(episode.people, key=lambda each: abs(episode.relative(each, time))):
            whole = episode.true_box(person, time)
            box = whole.intersection(Box(0, 0, info.width, info.height))
            shown = box.area - sum(box.intersection(each).area for each in nearer)
            if shown > (1 - MAX_HIDDEN) * whole.area and self._random.random() > MISSES:
                found.detections.append(self._detection(box))
            nearer.append(box)
        self._detections.publish(found)

    def _detection(self, box: Box) -> Detection2D:
        noise = self._random.normal(0, BOX_NOISE, (2, 2)) * box[2:]
        detection = Detection2D(results=[ObjectHypothesisWithPose()])
        detection.results[0].hypothesis.class_id = "person"
        detection.results[0].hypothesis.score = 0.9
        centre = detection.bbox.center.position
        centre.x, centre.y = noise[0] + box.centre
        detection.bbox.size_x, detection.bbox.size_y = noise[1] + box[2:]
        return detection


class Deployed:
    """Its goal is sent again after the crash, as a behaviour tree would."""

    def __init__(self, episode: Episode, seed: int, parameters: Path, verify: bool) -> None:
        ros = episode.ros
        random = np.random.default_rng([seed, 1])
        self._episode = episode
        self._kill_time = random.uniform(*KILL_TIMES)
        self._sensors = Sensors(episode, random)
        self._client = ActionClient(ros.node, TrackTarget, "csrdcf_tracker/track")
        arguments = {
            "namespace": ros.namespace,
            "params_file": parameters,
            "state_directory": ros.folder / "state",
            "depth": "depth",
            "hints": "detections",
            "fixed_frame": "odom",
            "follow": "true",
            "gimbal": "true",
            "web_port": 0,
            "verify": "auto" if verify else "false",
        }
        words = [f"{name}:={value}" for name, value in arguments.items()]
        self._launch = ros.run(["ros2", "launch", "csrdcf_ros", "robot.launch.py", *words])

    def play(self) -> None:
        episode = self._episode
        self._send_goal()
        episode.wait_until(self._kill_time)
        search = ["pgrep", "--parent", str(self._launch.popen.pid), "--full", "tracker_node"]
        os.kill(int(subprocess.check_output(search)), signal.SIGKILL)
        episode.ros.spin(0.3)
        count = len(episode.tracks)
        episode.ros.until(lambda: len(episode.tracks) > count)
        self._send_goal()
        episode.wait_until(SECONDS)

    def _send_goal(self) -> Any:
        self._episode.ros.until(self._client.server_is_ready)
        return self._client.send_goal_async(TrackTarget.Goal(class_id="person"))
