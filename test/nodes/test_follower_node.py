"""The follower as a process: its ways out, its service and what it says."""

import itertools
import signal
import sys

import pytest
from geometry_msgs.msg import Twist, TwistStamped
from planted import START
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool

from csrdcf_ros.msg import Track, TrackArray
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.ros.conversions.messages import to_box, to_time

FAILING = """
from csrdcf_ros.ros import controller_node as node, follower_node
convert = node.from_track
node.from_track = lambda track: 1 / 0 if track.id == "bad" else convert(track)
follower_node.main()
"""


# The tracks here come from the test, with no cautions and no stamps.
FOREIGN = {"require_cautions": False, "accept_clock_offset": True, "target_height": 0.3}


def far_left(id=""):
    track = Track(id=id, box=to_box(START))
    track.bearing.x, track.bearing.z = -0.6, 0.8
    return TrackArray(image_width=640, image_height=480, tracks=[track])


def stamped_now(ros):
    array = far_left()
    array.header.stamp = ros.node.get_clock().now().to_msg()
    return array


def set_off(ros, commands):
    tracks = ros.publisher(TrackArray, "tracks")
    ros.until(lambda: commands and commands[-1].linear.x, poke=lambda: tracks.publish(far_left()))
    return tracks


def says(ros, process, statuses, name, words):
    ros.until(lambda: name in statuses() and words in statuses()[name].message)
    return words in process.log


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP"])
def test_its_last_command_before_a_signal_takes_effect_is_to_stop(ros, name):
    number, commands = getattr(signal, name), ros.listen(Twist, "cmd_vel")
    options = {"preexec_fn": lambda: signal.signal(number, signal.SIG_DFL)}
    process = ros.launch("follower_node", options=options, timeout=10, **FOREIGN)
    set_off(ros, commands)
    process.popen.send_signal(number)
    ros.spin(1)
    assert commands[-1] == Twist()
    process.popen.send_signal(signal.SIGCONT)
    assert name == "SIGTSTP" or process.popen.wait(40) == 0


def test_an_exception_stops_the_robot(ros):
    commands, statuses = ros.listen(Twist, "cmd_vel"), ros.diagnostics()
    arguments = "--ros-args", "-r", f"__ns:={ros.namespace}", "-p", "timeout:=10"
    foreign = [word for name, value in FOREIGN.items() for word in ("-p", f"{name}:={value}")]
    process = ros.run([sys.executable, "-c", FAILING, *arguments, *foreign])
    set_off(ros, commands).publish(far_left("bad"))
    assert says(ros, process, statuses, "driving", Reason.FAULT.value)
    assert commands[-1] == Twist() and "ZeroDivisionError" in process.log


def test_the_watchdog_runs_while_simulated_time_stands_still(ros):
    commands, statuses = ros.listen(Twist, "cmd_vel"), ros.diagnostics()
    process = ros.launch("follower_node", use_sim_time=True, timeout=1, silent_when_idle=False)
    tracks = ros.publisher(TrackArray, "tracks")
    ros.until(lambda: Reason.NO_CLOCK.value in process.log, poke=lambda: tracks.publish(far_left()))
    assert says(ros, process, statuses, "driving", Reason.NO_TRACKS.value)
    assert commands and all(each == Twist() for each in commands)


def test_a_simulated_clock_that_lags_and_catches_up_is_no_delay(ros):
    commands, stamps = ros.listen(Twist, "cmd_vel"), itertools.count(100 * SECOND, SECOND // 10)
    process = ros.launch(
        "follower_node", use_sim_time=True, timeout=10, require_cautions=False, target_height=0.3
    )
    tracks, clock = ros.publisher(TrackArray, "tracks"), ros.publisher(Clock, "/clock")
    for lag in (SECOND, 0):

        def poke():
            array = far_left()
            array.header.stamp = to_time(stamp := next(stamps))
            clock.publish(Clock(clock=to_time(stamp - lag)))
            tracks.publish(array)

        commands.clear()
        ros.until(lambda: sum(each.linear.x > 0 for each in commands) > 40, poke=poke)
    assert Reason.DELAY.value not in process.log


def test_a_pause_stops_it_and_leaves_the_topic_to_others(ros):
    commands, statuses = ros.listen(Twist, "cmd_vel"), ros.diagnostics()
    process = ros.launch("follower_node", timeout=10, **FOREIGN)
    tracks = set_off(ros, commands)
    assert ros.call(SetBool, "csrdcf_follower/pause", data=True).success
    assert says(ros, process, statuses, "driving", Reason.PAUSED.value)
    ros.spin(1.5)
    assert commands[-1] == Twist()
    commands.clear()
    ros.spin(0.5)
    assert not commands
    assert ros.call(SetBool, "csrdcf_follower/pause", data=False).success
    ros.until(lambda: commands and commands[-1].linear.x, poke=lambda: tracks.publish(far_left()))


@pytest.mark.parametrize(("kind", "stamped"), [(Twist, True), (TwistStamped, False)])
def test_it_says_when_the_base_listens_for_the_other_type(ros, kind, stamped):
    ros.listen(kind, "cmd_vel")
    statuses, process = ros.diagnostics(), ros.launch("follower_node", stamped=stamped)
    assert says(ros, process, statuses, "base", f"set stamped to {str(not stamped).lower()}")


def test_stamped_commands_reach_the_limits(ros):
    commands = ros.listen(TwistStamped, "cmd_vel")
    ros.launch("follower_node", stamped=True, timeout=10, max_linear_speed=0.2, **FOREIGN)
    tracks = ros.publisher(TrackArray, "tracks")
    ros.until(
        lambda: (0.2, 1.0) in [(c.twist.linear.x, c.twist.angular.z) for c in commands],
        poke=lambda: tracks.publish(stamped_now(ros)),
    )
    assert commands[-1].header.frame_id == "base_link"


def test_a_follower_that_never_drove_sends_nothing_even_as_it_ends(ros):
    commands = ros.listen(Twist, "cmd_vel")
    process = ros.launch("follower_node")
    tracks = ros.publisher(TrackArray, "tracks")
    ros.until(
        lambda: Reason.NO_CAUTIONS.value in process.log,
        poke=lambda: tracks.publish(stamped_now(ros)),
    )
    assert process.stop() == 0
    ros.spin(0.3)
    assert not commands
