"""What can steer a robot falls silent when an input is missing, stale or misnamed."""

import numpy as np
import pytest
from geometry_msgs.msg import PointStamped, PolygonStamped, PoseStamped, Twist, Vector3Stamped
from planted import GROUND, START, moved, scene
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.parameter import Parameter
from sensor_msgs.msg import Image, RegionOfInterest
from std_msgs.msg import Float32

from csrdcf_ros.msg import Track
from csrdcf_ros.robot.reasons import Reason

IMAGE = scene(START)
PLAIN = {
    "pose": PoseStamped,
    "position": PointStamped,
    "bearing": Vector3Stamped,
    "roi": RegionOfInterest,
}


def noisy(random=np.random.default_rng(0)):  # noqa: B008
    return IMAGE ^ random.integers(0, 4, IMAGE.shape, np.uint8)


class PlainTopics:
    def __init__(self, ros, **parameters):
        self.ros, self.tracker = ros, ros.tracker(real_height=0.32, **parameters)
        self.heard = {n: ros.listen(kind, f"csrdcf_tracker/{n}") for n, kind in PLAIN.items()}
        self.tracker.begin(IMAGE, START)
        self.tracker.calibrate(IMAGE)
        ros.until(lambda: all(self.heard.values()), poke=lambda: self.tracker.send(noisy()))

    def heard_for(self, image):
        """The topics that carry a message for this frame."""
        self.ros.spin(0.3)
        for messages in self.heard.values():
            messages.clear()
        self.tracks = self.tracker.send(image)
        self.ros.spin(0.3)
        return {name for name, messages in self.heard.items() if messages}


def test_a_frozen_camera_silences_the_plain_topics_until_it_goes_on(ros):
    topics = PlainTopics(ros)
    assert ros.set("csrdcf_tracker", detect_frozen=True).successful
    log = topics.tracker.process
    ros.until(lambda: Reason.FROZEN.value in log.log, poke=lambda: topics.tracker.send(IMAGE))
    assert not topics.heard_for(IMAGE)
    for _ in range(2):
        topics.tracker.send(noisy())
    assert topics.heard_for(noisy()) == set(PLAIN)


def test_an_uncertain_target_can_be_aimed_at_but_not_approached(ros):
    topics = PlainTopics(ros)
    assert ros.set("csrdcf_tracker", found_threshold=1.0).successful
    assert ros.set("csrdcf_tracker", uncertain_threshold=1.0).successful
    assert topics.heard_for(noisy()) == {"bearing", "roi"}
    assert topics.tracks[0].state == Track.UNCERTAIN


def test_the_plain_topics_stay_with_the_first_target_and_do_not_pass_on_when_it_ends(ros):
    topics = PlainTopics(ros, end_after_lost_frames=2)
    others = {"confidence": Float32, "mask": Image, "outline": PolygonStamped}
    topics.heard |= {n: ros.listen(kind, f"csrdcf_tracker/{n}") for n, kind in others.items()}
    both = IMAGE.copy()
    alone = GROUND.copy()
    both[330:394, 500:556] = alone[330:394, 500:556] = 255 - GROUND[:64, :56] // 3
    topics.tracker.begin(both, moved(START, 300, 150), "other")
    ros.until(lambda: topics.heard_for(both) == {*PLAIN, *others})
    assert topics.heard["roi"][0].x_offset == pytest.approx(START.x, abs=9)
    ros.until(lambda: len(topics.tracker.send(alone)) == 1)
    assert not topics.heard_for(alone) and topics.tracks[0].id == "other"
    topics.tracker.begin(both, START)
    assert topics.heard_for(both) == {*PLAIN, *others}


def follow(ros, tracks, **options):
    commands, statuses = ros.listen(Twist, "cmd_vel"), ros.diagnostics()
    tracker = ros.tracker(tracks=tracks, detect_frozen=True, **options)
    ros.launch(
        "follower_node",
        remap=[f"tracks:={tracks}"],
        timeout=10,
        max_age=600,
        target_height=0.3,
        silent_when_idle=False,
    )
    tracker.begin(IMAGE, START)

    def until(words, image):
        ros.until(
            lambda: "driving" in statuses() and words in statuses()["driving"].message,
            poke=lambda: tracker.send(image(), ros.node.get_clock().now().nanoseconds),
        )
        commands.clear()
        return ros.until(lambda: commands)[-1]

    return until


def test_the_follower_hears_cautions_under_any_remapping(ros):
    until = follow(ros, "far/away", remap=["~/tracks:=far/away"])
    assert until("following", noisy).linear.x > 0
    assert until(Reason.FROZEN.value, lambda: IMAGE) == Twist()


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"remap": ["depth:=misspelt"]}, Reason.NO_DEPTH),
        ({"real_height": 1.7}, Reason.NO_CALIBRATION),
    ],
)
def test_a_distance_that_was_asked_for_and_never_came_is_not_guessed(ros, options, reason):
    assert follow(ros, "csrdcf_tracker/tracks", **options)(reason.value, noisy).linear.x == 0


@pytest.mark.parametrize(
    "bad",
    [{"lost_threshold": 0.99, "found_threshold": 0.5}, {"encoding": "x"}, {"use_sim_time": 3}],
)
def test_a_refused_atomic_change_changes_nothing(ros, tracker, bad):
    values = {"max_targets": 1, "end_after_lost_frames": 1} | bad
    changes = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
    service = "csrdcf_tracker/set_parameters_atomically"
    assert not ros.call(SetParametersAtomically, service, parameters=changes).result.successful
    (limit,) = ros.call(
        GetParameters, "csrdcf_tracker/get_parameters", names=["max_targets"]
    ).values
    assert limit.integer_value == 32
    tracker.begin(IMAGE, START, "a")
    tracker.begin(IMAGE, START, "b")
    assert [len(tracker.send(GROUND)) for _ in range(9)] == [2] * 9


def test_hints_that_cannot_arrive_get_a_warning_and_classes_may_be_numbers(ros):
    tracker = ros.tracker(remap=["hints:=misspelt"], hint_classes=[0, 2])
    ros.until(lambda: "hints are ignored" in (log := tracker.process.log) or "s hints on" in log)
    assert ros.set("csrdcf_tracker", hint_classes=0).successful
