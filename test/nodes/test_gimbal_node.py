"""`gimbal_node` as a process, with a simulated head in simulated time."""

import numpy as np
import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from head import Head, bearing, off_axis
from planted import START
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_action_status_default
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from std_srvs.srv import SetBool
from trajectory_msgs.msg import JointTrajectory

from csrdcf_ros.msg import Track, TrackArray
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.ros.conversions.messages import nanoseconds, to_box, to_header

TARGET = np.radians([25, 10])


class Rig:
    def __init__(self, ros, names=("pan", "tilt"), signs=(1, 1), **parameters):
        self.ros, self.head, self.names, self.signs = ros, Head(), names, np.array(signs)
        self.sent, self.taken = ros.listen(JointTrajectory, "joint_trajectory"), 0
        self.process = ros.launch(
            "gimbal_node", ["/clock:=clock"], use_sim_time=True, timeout=10, **parameters
        )
        self.clock, self.tracks = ros.publisher(Clock, "clock"), ros.publisher(TrackArray, "tracks")
        self.joints = ros.publisher(JointState, "joint_states")

    def step(self):
        """50 ms, with video that is 0.3 s late. Each joint has a message of its own."""
        head = self.head
        for message in self.sent[self.taken :]:
            self.taken += 1
            if not message.points:  # another program's stop
                continue
            used = [message.joint_names.index(n) if n else 0 for n in self.names]
            scale = self.signs * [bool(name) for name in self.names]
            head.take(
                [nanoseconds(p.time_from_start) / 1e9 for p in message.points],
                [np.take(p.positions, used) * scale for p in message.points],
                [np.take(p.velocities, used) * scale for p in message.points],
            )
        for _ in range(5):
            head.run(0.01)
        now = to_header(round((100 + head.time) * 1e9), "")
        for name, angle in zip(self.names, head.angles * self.signs, strict=True):
            self.joints.publish(JointState(header=now, name=["wheel", name], position=[9.0, angle]))
        track = Track(id="a", box=to_box(START), confidence=1.0)
        ray = map(float, bearing(TARGET, head.at(head.time - 0.3)))
        track.bearing.x, track.bearing.y, track.bearing.z = ray
        then = to_header(round((99.7 + head.time) * 1e9), "")
        self.tracks.publish(TrackArray(header=then, tracks=[track]))
        self.clock.publish(Clock(clock=now.stamp))
        self.ros.spin(0.03)

    def until(self, condition):
        self.ros.until(lambda: self.step() or condition())


def test_it_centres_the_target_on_reversed_joints_pauses_and_ends_at_rest(ros):
    joints = {"pan_joint": "yaw", "tilt_joint": "pitch", "reverse_tilt": True}
    rig, statuses = Rig(ros, ("yaw", "pitch"), (1, -1), **joints), ros.diagnostics()
    rig.until(lambda: off_axis(TARGET, rig.head.angles) < 0.3)
    assert np.max(rig.head.past, axis=0)[1] < 1.15 * TARGET[0]
    assert ros.call(SetBool, "csrdcf_gimbal/pause", data=True).success
    rig.until(lambda: "pointing" in statuses() and "paused" in statuses()["pointing"].message)
    assert rig.process.stop() == 0
    for message in rig.sent:
        assert message.joint_names == ["yaw", "pitch"] and not any(message.points[-1].velocities)
        assert nanoseconds(message.points[-1].time_from_start) <= 0.5e9


def test_a_head_may_have_one_joint(ros):
    rig = Rig(ros, ("pan", ""), tilt_joint="")
    rig.until(lambda: rig.head.angles[0] == pytest.approx(TARGET[0], abs=0.005))
    assert {tuple(message.joint_names) for message in rig.sent} == {("pan",)}


def test_a_misnamed_joint_moves_nothing_and_is_explained(ros):
    rig = Rig(ros, ("yaw", "tilt"))
    rig.until(lambda: "check the joints' names" in rig.process.log and rig.head.time > 2)
    assert not rig.sent


@pytest.mark.parametrize("way", ["topic", "action"])
def test_it_leaves_the_head_to_another_program_until_it_is_resumed(ros, way):
    rig = Rig(ros)
    rig.until(lambda: off_axis(TARGET, rig.head.angles) < 1)
    if way == "topic":
        other = ros.publisher(JointTrajectory, "joint_trajectory")
        command = JointTrajectory()
    else:
        topic = "follow_joint_trajectory/_action/status"
        other = ros.publisher(GoalStatusArray, topic, qos_profile_action_status_default)
        command = GoalStatusArray(status_list=[GoalStatus(status=GoalStatus.STATUS_EXECUTING)])
    # The node hears nothing of a publisher until it has discovered it, so the command repeats.
    rig.until(lambda: other.publish(command) or Reason.TAKEN_OVER.value in rig.process.log)
    ros.spin(0.3)
    count = len(rig.sent)
    for _ in range(20):
        rig.step()
    assert len(rig.sent) == count
    for paused in (True, False):
        assert ros.call(SetBool, "csrdcf_gimbal/pause", data=paused).success
    rig.until(lambda: len(rig.sent) > count + 5)


def test_it_keeps_to_the_limits_of_the_robots_description(ros):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    joints = [
        f'<joint name="{name}" type="revolute"><limit lower="-1" upper="0.2"/></joint>'
        for name in ("pan", "tilt")
    ]
    descriptions = ros.node.create_publisher(String, "robot_description", latched)
    descriptions.publish(String(data=f"<robot>{''.join(joints)}</robot>"))
    rig = Rig(ros)
    ros.until(descriptions.get_subscription_count)
    rig.until(lambda: rig.head.angles[0] > 0.19 and rig.head.time > 4)
    assert max(point.positions[0] for each in rig.sent for point in each.points) <= 0.2
