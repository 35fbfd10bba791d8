"""The action `~/track`, the service `~/search`, and what outlasts a crash, with real nodes."""

import signal

import cv2
import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Point
from planted import GROUND, START, moved, scene
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionClient
from std_srvs.srv import SetBool, Trigger

from csrdcf_ros.action import TrackTarget
from csrdcf_ros.msg import Track
from csrdcf_ros.robot.tracking.goals import Ending
from csrdcf_ros.ros.conversions.messages import from_box, to_box
from csrdcf_ros.srv import Search

IMAGE = scene(START)
CODES = TrackTarget.Result


class Client:
    def __init__(self, ros, tracker):
        self.ros = ros
        self.tracker = tracker
        self.feedback = []
        self.action = ActionClient(ros.node, TrackTarget, "csrdcf_tracker/track")
        ros.until(self.action.server_is_ready)
        ros.wait_to_be_known("csrdcf_tracker")

    def send(self, **fields):
        self.feedback.clear()
        self.tracker.send(IMAGE)
        sent = self.action.send_goal_async(TrackTarget.Goal(**fields), self.feedback.append)
        self.ros.until(sent.done)
        self.handle = sent.result()
        self.ended = self.handle.get_result_async()

    def run(self, **fields):
        self.send(box=to_box(START), **fields)
        self.ros.until(lambda: self.feedback, poke=lambda: self.tracker.send(IMAGE))

    def result(self, image=None):
        self.ros.until(self.ended.done, poke=lambda: image is None or self.tracker.send(image))
        return self.ended.result().result


def test_the_codes_are_those_of_the_action():
    assert all(getattr(CODES, each.name) == each for each in Ending)


def test_a_goal_tracks_until_it_ends_with_a_code_and_a_reason(ros, tracker):
    client = Client(ros, tracker)
    client.run(id="cup")
    track = client.feedback[-1].feedback.track
    assert track.id == "cup" and from_box(track.box).overlap(START) > 0.8
    client.handle.cancel_goal_async()
    assert client.result().error_code == CODES.CANCELLED and not tracker.send(IMAGE)
    assert client.ended.result().status == GoalStatus.STATUS_CANCELED

    client.run(lost_timeout=0.2)
    result = client.result(GROUND)
    assert result.error_code == CODES.LOST and "LOST for 0.2 s: the target" in result.error_msg
    assert client.ended.result().status == GoalStatus.STATUS_ABORTED

    client.run()
    assert tracker.start(START).success and client.result().error_code == CODES.REPLACED
    client.send()
    ros.until(lambda: client.feedback, poke=lambda: tracker.send(IMAGE))
    assert ros.set("csrdcf_tracker", camera_timeout=0.2).successful
    assert client.result().error_code == CODES.CAMERA_SILENT
    assert "no images on" in client.result().error_msg


def test_a_bad_goal_is_refused_with_the_cause_and_the_running_target_goes_on(ros, tracker):
    client = Client(ros, tracker)
    tracker.begin(IMAGE, START)
    for fields, words in [
        ({"box": to_box(moved(START, 900))}, "outside"),
        ({"box": to_box(START), "class_id": "person"}, "only one of"),
        ({"box": to_box(START), "lost_timeout": -1.0}, "lost_timeout"),
        ({"point": Point(x=228.0, y=212.0)}, "needs the verifier"),
        ({"picture": "missing.png"}, "is no file"),
        ({"id": "nobody"}, "no target 'nobody'"),
    ]:
        client.send(**fields)
        assert client.result().error_code == CODES.REFUSED and words in client.result().error_msg
        assert [each.state for each in tracker.send(IMAGE)] == [Track.TRACKING]


def test_a_node_that_ends_ends_its_goal(ros, tracker):
    client = Client(ros, tracker)
    client.run()
    tracker.process.popen.send_signal(signal.SIGINT)
    assert client.result().error_code == CODES.FAILED
    assert tracker.process.popen.wait(40) == 0 and "Traceback" not in tracker.process.log


def test_the_service_searches_for_a_picture(ros, tracker):
    cv2.imwrite(picture := str(ros.folder / "him.jpg"), IMAGE[180:244, 200:256])
    assert ros.call(Search, "csrdcf_tracker/search", id="him", picture=picture).success
    assert {tracker.send(GROUND)[0].state for _ in range(20)} == {Track.LOST}
    ros.until(lambda: tracker.send(IMAGE)[0].state == Track.TRACKING)
    assert tracker.box(IMAGE).overlap(START) > 0.6


def test_targets_and_tuning_outlast_a_crash_and_the_tuning_can_be_reset(ros):
    def rate():
        names = ["filter_learning_rate"]
        (value,) = ros.call(GetParameters, "csrdcf_tracker/get_parameters", names=names).values
        return value.double_value

    state = ros.folder / "state"
    first = ros.tracker(state_directory=str(state), filter_learning_rate=0.04)
    assert ros.set("csrdcf_tracker", filter_learning_rate=0.05).successful
    first.begin(IMAGE, START, "cup")
    ros.until(lambda: any('"cup"' in each.read_text() for each in state.glob("*targets.json")))
    first.process.stop(signal.SIGKILL)

    ros.launch("tracker_node", state_directory=str(state), filter_learning_rate=0.04)
    first.tracks.clear()
    ros.until(lambda: any(each.tracks for each in first.tracks), poke=lambda: first.post(GROUND))
    assert [(each.id, each.state) for each in first.send(GROUND)] == [("cup", Track.LOST)]
    ros.until(lambda: first.send(scene(moved(START, 60)))[0].state == Track.TRACKING)
    ros.clients.clear()
    assert rate() == 0.05
    assert ros.call(Trigger, "csrdcf_tracker/reset_tuning").success and rate() == 0.04


def test_a_paused_follower_is_still_paused_after_a_crash(ros):
    statuses = ros.diagnostics()
    state = str(ros.folder / "state")
    first = ros.launch("follower_node", state_directory=state)
    assert ros.call(SetBool, "csrdcf_follower/pause", data=True).success
    first.stop(signal.SIGKILL)
    again = ros.launch("follower_node", state_directory=state)
    ros.until(lambda: "paused" in again.log and "driving" in statuses())
    ros.until(lambda: "paused" in statuses()["driving"].message)


@pytest.mark.parametrize(("node", "name"), [("tracker", "fixed_frame"), ("follower", "distance")])
def test_help_prints_the_parameters_and_ends(ros, node, name):
    process = ros.launch(f"{node}_node", extra=["--help"])
    assert process.popen.wait(40) == 0
    assert process.log.startswith(f"usage: {node}_node") and f"\n  {name}: " in process.log
