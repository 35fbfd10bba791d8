"""Starting with nobody to pick, and the goals of the action, on the real pipeline without ROS."""

import json
import logging
import queue
import time

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import GROUND, START, moved, scene

from csrdcf_ros import Box, Cause, TrackerConfig, TrackState
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.synthetic import paste, sprite
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.sensing.detection_buffer import Detection
from csrdcf_ros.robot.state_file import StateFile
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.tracking.goals import Ending, Goal
from csrdcf_ros.robot.tracking.pipeline import Pipeline
from csrdcf_ros.robot.tracking.search import ClassPicker, Search, load_picture
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.target_store import TargetStore
from csrdcf_ros.robot.tracking.track import Cues

OTHER = Box(450, 100, 90, 100)
STRANGER = GROUND.copy()
paste(STRANGER, sprite(5), OTHER)
IMAGE = scene(START, ground=STRANGER)
PEOPLE = [Detection(START, "Person"), Detection(OTHER, "person")]
PERSON = Search("person")


class Node:
    def __init__(self, file=None, **settings):
        self.outcomes = queue.Queue()
        self.endings = queue.Queue()
        self.feedback = []
        self.count = 0
        self.settings = NodeSettings(**{"camera_timeout": 3600, "detect_frozen": False} | settings)
        self.pipeline = Pipeline(
            TrackerConfig(),
            self.settings,
            self.outcomes.put,
            logging.getLogger(),
            state_file=file and StateFile(file),
        )

    def feed(self, image, detections=None, frames=1):
        """Give the last frame's reports."""
        for _ in range(frames):
            self.count += 1
            stamp = self.count * SECOND // 30
            if detections is not None:
                self.pipeline.sensors.add_hints(detections, stamp, self.settings)
            self.pipeline.submit(stamp, "camera", 1, lambda: Frame(image))
            outcome = self.outcomes.get(timeout=40)
        return outcome.reports

    def begin(self, id="target"):
        self.feed(IMAGE)
        self.pipeline.start(id, START, 0).result(40)
        return self.feed(IMAGE, frames=3)[-1]

    def goal(self, request, lost_timeout=0.0):
        goal = Goal("", lost_timeout, self.feedback.append, lambda *end: self.endings.put(end))
        self.pipeline.add_goal(goal, request)
        return goal

    def box_goal(self, box=START, **options):
        self.feed(IMAGE)
        goal = self.goal(self.pipeline.starts.box("", box, 0), **options)
        self.feed(IMAGE, frames=2)
        return goal

    def ending(self):
        return self.endings.get(timeout=40)[0]


@pytest.fixture
def start():
    nodes = []

    def start(*arguments, **settings):
        nodes.append(Node(*arguments, **settings))
        return nodes[-1]

    yield start
    for node in nodes:
        node.pipeline.close()


def is_on(reports, box):
    (report,) = reports
    return report.result.state == TrackState.TRACKING and report.result.box.overlap(box) > 0.6


@pytest.mark.parametrize(("choice", "box"), [("nearest", OTHER), ("central", START)])
def test_a_class_is_waited_for_and_one_false_detection_starts_nothing(start, choice, box):
    node = start(start_class="PERSON", class_choice=choice)
    assert not node.feed(IMAGE, [Detection(START, "dog")], frames=4)
    assert not node.feed(IMAGE, PEOPLE) and not node.feed(IMAGE, [])
    assert is_on(node.feed(IMAGE, PEOPLE, frames=4), box)


def test_the_nearest_is_taken_by_its_range_and_a_tracked_one_is_passed_over():
    metres = np.full((480, 640), 6.0, np.float32)
    metres[180:244, 200:256] = 3.2
    metres[100:200, 450:540] = 3  # and at the side
    camera = Camera.calibrated([300, 0, 320, 0, 300, 240, 0, 0, 1], "", [], Box(0, 0, 640, 480))
    cues = Cues(depth=Depth(metres, (640, 480)), camera=camera)
    for taken, box in (([], START), ([START], OTHER)):
        picker = ClassPicker(PERSON)
        picks = [picker.pick(PEOPLE, taken, (640, 480), cues) for _ in "ab"]
        assert picks == [None, box]


def test_a_picture_is_sought_until_it_shows(start, tmp_path):
    cv2.imwrite(str(tmp_path / "him.png"), IMAGE[180:244, 200:256])
    node = start(start_picture=str(tmp_path / "him.png"))
    (report,) = node.feed(STRANGER, frames=40)
    assert (report.result.cause, report.is_sought) == (Cause.NOT_FOUND, True)
    there = Box(60, 300, 84, 96)
    assert is_on(node.feed(scene(there, ground=STRANGER), frames=40), there)


@pytest.mark.parametrize(
    ("content", "words"), [(None, "is no file"), (b"", "cannot use"), (b"words", "cannot use")]
)
def test_a_picture_that_cannot_be_used_is_named(tmp_path, content, words):
    if content is not None:
        (tmp_path / "him.png").write_bytes(content)
    with pytest.raises(ValueError, match=words):
        load_picture(str(tmp_path / "him.png"))


def test_a_large_image_takes_a_search_and_a_box_that_is_as_wide(start, tmp_path):
    large = cv2.resize(IMAGE, None, fx=3, fy=3)
    cv2.imwrite(str(tmp_path / "him.png"), IMAGE[180:244, 200:256])
    node = start(start_picture=str(tmp_path / "him.png"))
    assert is_on(node.feed(large, frames=40), START.scaled(3, 3))
    assert "started" in node.pipeline.start("wire", Box(0, 600, 1900, 4), 0).result(40)


def test_a_saved_target_comes_back_lost_and_is_found_and_no_other_is_picked(start, tmp_path):
    file = tmp_path / "new" / "targets.json"
    search = {"start_class": "person", "class_choice": "central"}
    first = start(file, **search)
    (before,) = first.feed(IMAGE, PEOPLE, frames=6)
    first.pipeline.close()
    again = start(file, **search)
    (report,) = again.feed(STRANGER, PEOPLE[1:], frames=30)
    assert (report.result.state, report.started) == (TrackState.LOST, before.started)
    there = moved(START, -90, 40)
    assert is_on(again.feed(scene(there, ground=STRANGER), frames=30), there)


def test_a_stopped_target_does_not_come_back_after_a_crash(start, tmp_path):
    file = tmp_path / "targets.json"
    node = start(file)

    def wait_for(count):
        deadline = time.monotonic() + 40
        while not file.exists() or len(json.loads(file.read_text())["targets"]) != count:
            assert time.monotonic() < deadline
            time.sleep(0.01)

    node.begin()
    wait_for(1)
    node.pipeline.stop("").result(40)
    wait_for(0)


def test_a_goal_that_is_sent_again_after_a_restart_takes_the_saved_target(start, tmp_path):
    first = start(tmp_path / "targets.json")
    first.goal(first.pipeline.starts.search("", PERSON))
    assert is_on(first.feed(IMAGE, PEOPLE[:1], frames=6), START)
    first.pipeline.close()
    assert first.ending() == Ending.FAILED
    again = start(tmp_path / "targets.json")
    again.goal(again.pipeline.starts.search("", PERSON))
    assert is_on(again.feed(IMAGE, PEOPLE, frames=30), START) and again.feedback
    again.goal(again.pipeline.starts.search("", PERSON))
    assert is_on(again.feed(IMAGE, PEOPLE, frames=6), OTHER)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    file = tmp_path_factory.mktemp("saved") / "targets.json"
    node = Node(file)
    node.begin()
    node.pipeline.close()
    return file.read_text()


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "",
        lambda text: text[: len(text) // 2],
        lambda text: "[]",
        lambda text: text.replace('"version": 1', '"version": 2'),
        lambda text: text.replace('"jpeg": "', '"jpeg": "AAAA'),
        lambda text: text.replace('"box": [', '"box": [1, '),
    ],
)
def test_a_damaged_file_is_named_and_kept_and_the_node_works(start, tmp_path, saved, damage):
    file = tmp_path / "targets.json"
    file.write_text(damage(saved))
    node = start(file)
    assert f"{file} is damaged" in node.pipeline.health.notices()["state_directory"]
    assert is_on([node.begin()], START)
    assert [each.read_text() for each in tmp_path.glob("*.damaged-*")] == [damage(saved)]


VALUES = st.none() | st.floats() | st.integers() | st.text(max_size=3) | st.lists(st.floats())
FIELDS = st.sampled_from(["id", "started", "last_seen", "first", "recent", "box", "place", "jpeg"])


@given(FIELDS, VALUES)
def test_any_value_in_a_saved_target_gives_a_target_or_a_warning(
    tmp_path_factory, saved, name, value
):
    content = json.loads(saved)
    (target,) = content["targets"]
    (target if name in target else target["first"])[name] = value
    file = tmp_path_factory.mktemp("any") / "targets.json"
    file.write_text(json.dumps(content))
    warnings = []
    assert len(TargetStore(StateFile(file), warnings.append).load() + warnings) == 1


def test_a_write_that_fails_leaves_the_last_file_whole(tmp_path):
    file = StateFile(tmp_path / "state.json")
    file.write({"count": 1})
    with pytest.raises(TypeError):
        file.write({"count": 2, "rest": object()})
    assert file.read(lambda content: content["count"]) == 1


def test_a_goal_gives_feedback_and_its_cancel_stops_the_target(start):
    node = start()
    goal = node.box_goal()
    node.pipeline.cancel_goal(goal)
    assert node.ending() == Ending.CANCELLED and is_on(node.feedback[-1:], START)
    assert not node.feed(IMAGE)


def test_a_goal_that_is_replaced_leaves_the_new_target_alone(start):
    node = start()
    goal = node.box_goal()
    node.pipeline.start("", OTHER, 0)
    node.pipeline.cancel_goal(goal)
    assert node.ending() == Ending.REPLACED and is_on(node.feed(IMAGE), OTHER)


def test_a_goal_ends_when_its_target_is_stopped_refused_or_lost_for_too_long(start):
    node = start()
    node.box_goal()
    node.pipeline.stop("")
    assert node.ending() == Ending.STOPPED
    node.box_goal(Box(900, 0, 50, 50))
    assert node.ending() == Ending.REFUSED
    node.box_goal(lost_timeout=0.01)
    while node.feed(STRANGER):
        assert node.count < 300
    assert node.ending() == Ending.LOST


def test_a_goal_ends_on_a_silent_camera_and_a_cancelled_search_starts_nothing(start):
    node = start()
    node.feed(IMAGE)
    node.pipeline.cancel_goal(node.goal(node.pipeline.starts.search("", PERSON)))
    assert node.ending() == Ending.CANCELLED and not node.feed(IMAGE, PEOPLE, frames=5)
    node.box_goal()
    node.pipeline.reconfigure(TrackerConfig(), NodeSettings(camera_timeout=0.05))
    assert node.ending() == Ending.CAMERA_SILENT
