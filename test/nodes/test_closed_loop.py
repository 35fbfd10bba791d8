"""The follower in a loop with the tracker and the simulated robot."""

from geometry_msgs.msg import Twist
from rosgraph_msgs.msg import Clock

from csrdcf_ros.msg import TargetBox, Track, TrackArray
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.simulation.world import WIDTH
from csrdcf_ros.ros.conversions.messages import from_box, nanoseconds

TRACKS = "tracks:=csrdcf_tracker/tracks"


def test_the_robot_follows_stops_in_time_and_goes_on(ros):
    clock, truth = ros.listen(Clock, "/clock"), ros.listen(TargetBox, "csrdcf_simulator/truth")
    commands = []

    def now():
        return nanoseconds(clock[-1].clock) / 1e9 if clock else 0

    def wait(seconds):
        end = now() + seconds
        ros.until(lambda: now() >= end)

    ros.node.create_subscription(
        Twist, "cmd_vel", lambda twist: commands.append((now(), twist != Twist())), 100
    )
    ros.launch("tracker_node", use_sim_time=True)
    ros.launch("follower_node", remap=[TRACKS], use_sim_time=True)
    # Slower than life, so that a busy machine does not stretch the loop's delay in simulated time.
    ros.launch("simulator_node", remap=[TRACKS, "init:=csrdcf_tracker/init"], speed=0.6)
    ros.until(lambda: commands and commands[-1][1])
    wait(1.5)  # to catch up: the target may set off before the follower has discovered the tracker
    truth.clear()
    wait(3)
    assert all(WIDTH / 3 < from_box(each.box).centre[0] < 2 * WIDTH / 3 for each in truth)
    for switch in ("target_visible", "camera_on"):
        assert ros.set("csrdcf_simulator", **{switch: False}).successful
        wait(1)
        gone = nanoseconds(truth[-1].header.stamp) / 1e9
        assert 0 < max(time for time, moving in commands if moving) - gone < 0.3 - 1 / 30
        assert ros.set("csrdcf_simulator", **{switch: True}).successful
        wait(1)
        truth.clear()
        wait(1)
        assert commands[-1][1]
        assert all(WIDTH / 3 < from_box(each.box).centre[0] < 2 * WIDTH / 3 for each in truth)


def test_the_node_uses_its_depth_against_a_twin(ros):
    truth = ros.listen(TargetBox, "csrdcf_simulator/truth")
    arrays = ros.listen(TrackArray, "csrdcf_tracker/tracks")
    ros.launch("tracker_node", use_sim_time=True)
    ros.launch("follower_node", remap=[TRACKS], use_sim_time=True)
    ros.launch(
        "simulator_node", remap=[TRACKS, "init:=csrdcf_tracker/init"], speed=0.6, twin_seed=2
    )
    ros.until(lambda: sum(bool(each.tracks) for each in arrays) > 180)
    boxes = {nanoseconds(each.header.stamp): from_box(each.box) for each in truth}
    seen = [(a.tracks[0], boxes.get(nanoseconds(a.header.stamp))) for a in arrays if a.tracks]
    held = [from_box(t.box).overlap(box) for t, box in seen if box and t.state != Track.LOST]
    assert min(held) > 0.2 and seen[-1][0].state == Track.TRACKING
    assert len(held) < len(seen), "the twin never hid the target"


def test_the_robot_stands_for_a_target_that_comes_too_near_for_its_depth_camera(ros):
    commands, truth = ros.listen(Twist, "cmd_vel"), ros.listen(TargetBox, "csrdcf_simulator/truth")
    ros.launch("tracker_node", use_sim_time=True)
    follower = ros.launch("follower_node", remap=[TRACKS], use_sim_time=True)
    faults = {"depth_least_range": 1.0, "depth_delay": 0.05, "depth_rate": 15, "base_lag": 0.2}
    remap = [TRACKS, "init:=csrdcf_tracker/init"]
    ros.launch("simulator_node", remap=remap, speed=0.6, walk_up=0.8, **faults)
    ros.until(lambda: Reason.TOO_NEAR.value in follower.log)
    assert max(each.linear.x for each in commands) > 0.2
    commands.clear()
    ros.until(lambda: truth[-1].box.height > 200)
    assert max(each.linear.x for each in commands) <= 0
