"""The follower, alone and in a loop with the tracker and the simulated robot."""

import signal

from geometry_msgs.msg import Twist, TwistStamped
from planted import START
from rosgraph_msgs.msg import Clock

from csrdcf_ros.msg import TargetBox, Track, TrackArray
from csrdcf_ros.robot.simulation import WIDTH
from csrdcf_ros.ros.messages import from_box, nanoseconds, to_box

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
    wait(4)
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


def test_a_stamped_follower_commands_zero_as_it_shuts_down(ros):
    commands = ros.listen(TwistStamped, "cmd_vel")
    process = ros.launch("follower_node", stamped=True, timeout=10, max_linear_speed=0.2)
    tracks = TrackArray(image_width=640, image_height=480, tracks=[Track(box=to_box(START))])
    tracks.tracks[0].bearing.x, tracks.tracks[0].bearing.z = -0.6, 0.8
    ros.publisher(TrackArray, "tracks").publish(tracks)
    ros.until(lambda: commands and commands[-1].twist.linear.x)
    assert (commands[-1].twist.linear.x, commands[-1].twist.angular.z) == (0.2, 1.0)
    assert commands[-1].header.frame_id == "base_link"
    assert process.stop(signal.SIGTERM) == 0
    ros.until(lambda: commands[-1].twist == Twist())
