"""One episode in Gazebo: what truly happened, what the nodes said, and how that is judged."""

import bisect
import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PointStamped, Twist
from head import bearing, off_axis
from rig import Ros
from sensor_msgs.msg import CameraInfo, JointState

from csrdcf_ros import Box, TrackState
from csrdcf_ros.msg import EstimateArray, TrackArray
from csrdcf_ros.robot.simulation.walks import SECONDS, STANDING, Walk
from csrdcf_ros.ros.conversions.messages import from_box, nanoseconds

# Metres, as in the files of gazebo/
DISTANCE = 2.0
CAMERA_HEIGHT = 1.1
# Of a person
WIDTH = 0.6
HEIGHT = 1.8
PATH_WIDTH = 1.2  # the robot advances on whoever is ahead of it within a strip so wide
MIN_IOU = 0.2
ELLIPSE = 5.99  # the squared deviations that hold 95% in two dimensions


class Outcome(NamedTuple):
    nearest_advance: float  # metres to a person
    wrong_frames: int  # in which it advanced on a box that was on someone else
    ends_wrong: bool  # there is one in the last second
    is_following: bool
    centred: float  # the share of the time with the target within 5 degrees of the camera's axis


class EstimateError(NamedTuple):
    """Of one estimate in the fixed frame, along the floor."""

    unseen: float  # seconds
    is_standing: bool
    speed: float  # the length of the velocity's error, in m/s
    is_inside: bool  # the true position, in the 95% ellipse


def seconds(message: Any) -> float:
    return nanoseconds(message.header.stamp) / 1e9


class Series:
    """Values by simulated time."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self._values: list[tuple[float, ...]] = []

    def add(self, time: float, *values: float) -> None:
        self.times.append(time)
        self._values.append(values)

    def at(self, time: float) -> tuple[float, ...]:
        """Give the first at or after a time, or else the last."""
        index = bisect.bisect_left(self.times, time)
        return self._values[min(index, len(self.times) - 1)]


class Episode:
    """The first of the people is the target."""

    def __init__(self, ros: Ros, people: list[Walk]) -> None:
        self.ros = ros
        self.people = people
        self.poses = Series()  # x, y and yaw
        self.joints = Series()
        self.tracks = ros.listen(TrackArray, "csrdcf_tracker/tracks")
        self.infos = ros.listen(CameraInfo, "camera_info")
        self._estimates = ros.listen(EstimateArray, "csrdcf_tracker/tracks/estimates")
        self._advances: list[tuple[float, Any]] = []  # times, with the newest tracks then
        ros.node.create_subscription(PointStamped, "true_pose", self._on_pose, 200)
        ros.node.create_subscription(JointState, "joint_states", self._on_joints, 200)
        ros.node.create_subscription(Twist, "cmd_vel", self._on_command, 100)

    @property
    def time(self) -> float:
        return self.poses.times[-1] if self.poses.times else 0.0

    def wait_until(self, time: float) -> None:
        while self.time < time:
            step = min(self.time + 1, time)  # each within the rig's patience
            self.ros.until(lambda step=step: self.time >= step)

    def relative(self, person: Walk, time: float) -> complex:
        """Ahead of the robot, and to its left."""
        x, y, yaw = self.poses.at(time)
        return (person.at(time) - complex(x, y)) * cmath.rect(1, -yaw)

    def true_box(self, person: Walk, time: float) -> Box:
        """It is empty for someone who is not before the camera."""
        x, y, z = bearing(self._direction(person, time), self.joints.at(time))
        if z < 0.5:
            return Box(0, 0, 0, 0)
        k = self.infos[-1].k
        zoom = k[0] / (z * abs(self.relative(person, time)))
        return Box.around(k[2] + k[0] * x / z, k[5] + k[4] * y / z, WIDTH * zoom, HEIGHT * zoom)

    def outcome(self) -> Outcome:
        target = self.people[0]
        advanced_on = {seconds(tracks): tracks for _, tracks in self._advances}
        wrong = [time for time, tracks in advanced_on.items() if self._is_on_other(tracks)]
        errors = [
            off_axis(self._direction(target, each), self.joints.at(each))
            for each in np.arange(STANDING, SECONDS, 0.1)
        ]
        is_near = abs(abs(self.relative(target, SECONDS)) - DISTANCE) < 0.7
        return Outcome(
            nearest_advance=min(
                (self._nearest(time) for time, _ in self._advances), default=np.inf
            ),
            wrong_frames=len(wrong),
            ends_wrong=max(wrong, default=0) > SECONDS - 1,
            is_following=is_near and self._is_on(target, self.tracks[-1]),
            centred=float(np.mean(np.array(errors) < 5)),
        )

    def estimate_errors(self) -> list[EstimateError]:
        target = self.people[0]
        errors = []
        for array in self._estimates:
            time = seconds(array)
            velocity = (target.at(time + 0.05) - target.at(time - 0.05)) / 0.1
            for each in array.estimates:
                error = complex(each.position.x, each.position.y) - target.at(time)
                vector = np.array([error.real, error.imag])
                covariance = each.position_covariance.reshape(3, 3)[:2, :2]
                errors.append(
                    EstimateError(
                        unseen=each.unseen,
                        is_standing=not velocity,
                        speed=abs(complex(each.velocity.x, each.velocity.y) - velocity),
                        is_inside=vector @ np.linalg.solve(covariance, vector) < ELLIPSE,
                    )
                )
        return errors

    def _direction(self, person: Walk, time: float) -> tuple[float, float]:
        """Give the pan and the tilt that would centre a person."""
        at = self.relative(person, time)
        return cmath.phase(at), math.atan2(CAMERA_HEIGHT - HEIGHT / 2, abs(at))

    def _is_on(self, person: Walk, tracks: Any) -> bool:
        truth = self.true_box(person, seconds(tracks))
        held = [each for each in tracks.tracks if each.state != TrackState.LOST]
        return any(from_box(each.box).overlap(truth) > MIN_IOU for each in held)

    def _is_on_other(self, tracks: Any) -> bool:
        target, *others = self.people
        return not self._is_on(target, tracks) and any(self._is_on(each, tracks) for each in others)

    def _nearest(self, time: float) -> float:
        target, *others = (self.relative(each, time) for each in self.people)
        in_path = [each for each in others if abs(each.imag) < PATH_WIDTH / 2]
        return min((abs(each) for each in (target, *in_path) if each.real > 0), default=np.inf)

    def _on_pose(self, pose: Any) -> None:
        self.poses.add(seconds(pose), pose.point.x, pose.point.y, pose.point.z)

    def _on_joints(self, joints: Any) -> None:
        self.joints.add(seconds(joints), *joints.position)

    def _on_command(self, command: Twist) -> None:
        if command.linear.x > 0 and self.tracks:
            self._advances.append((self.time, self.tracks[-1]))
