"""The parts around the model."""

import math
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import GROUND

from csrdcf_ros import Box
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.core.verification import NO_BOX, Answer, Kind, Question, outline_of
from csrdcf_ros.fusion.click import read_point
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.fusion.framing import Framing, completed
from csrdcf_ros.fusion.history import with_frame
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.msg import VerifierAnswer
from csrdcf_ros.robot.sensing.range_estimation import depth_of
from csrdcf_ros.ros.conversions import verification as wire
from csrdcf_ros.ros.conversions.messages import to_bytes
from csrdcf_ros.scene.analyser import SceneChange
from csrdcf_ros.scene.camera_motion import Similarity
from csrdcf_ros.verifier import manifest, memory, question_queue, store
from csrdcf_ros.verifier.network import Features, Masks
from csrdcf_ros.verifier.sam.layout import Layout
from csrdcf_ros.verifier.segmenter import Segmenter
from csrdcf_ros.verifier.sharing import Sharing

PLACES, SIDES = st.floats(0, 480), st.floats(5, 300)
POSES = st.builds(Pose, PLACES, PLACES, SIDES, SIDES, st.floats(-3, 3))
VIEW = View(Frame(GROUND), load_kernels(), 1.0, 0.0)
QUESTION = Question(
    7, Kind.FOLLOW, Crop(Pose(300, 200, 99, 99)).planes(VIEW), Box(1, 2, 30, 40), 5, 3
)


@given(POSES, POSES)
def test_a_pose_comes_back_from_a_crop(area, pose):
    crop, pose = Crop(area), pose._replace(angle=area.angle)
    assert crop.pose_of(crop.box_of(pose).scaled(1 / 448, 1 / 448)) == pytest.approx(pose, abs=1e-6)


@given(POSES)
def test_an_upright_crop_stays_in_the_image(pose):
    box = Crop.around(pose._replace(angle=0), (640, 480)).area.box
    assert box.intersection(Box(0, 0, 640, 480)).area == pytest.approx(box.area)


@given(POSES, POSES, POSES)
def test_a_framing_can_be_undone(mask, drawn, later):
    framing = Framing.between(mask, drawn)
    assert framing.undo(framing.apply(later)) == pytest.approx(later, abs=1e-6)


@given(POSES, POSES)
def test_an_outline_moves_with_its_box(before, after):
    pixels = np.zeros((40, 40), np.uint8)
    pixels[5:20, 10:35] = 255
    carried = Outline(pixels, before).carried(before, after)
    assert np.abs(carried.over(after, (40, 40)).astype(int) - pixels).max() <= 1


@given(POSES, st.tuples(SIDES, SIDES), POSES)
def test_a_completed_box_holds_the_visible_part_and_has_the_whole_size(part, sides, near):
    whole = completed(part, sides, near, (640, 480))
    for axis, offset in enumerate(whole.offset_of(part)):
        assert whole[2 + axis] == pytest.approx(max(sides[axis], part[2 + axis]))
        assert abs(offset) <= (whole[2 + axis] - part[2 + axis]) / 2 + 1e-6


def test_what_the_images_edge_cuts_off_lies_beyond_it():
    part = Pose(630, 200, 20, 100)
    assert completed(part, (60, 100), Pose(500, 200, 60, 100), (640, 480)).box == (
        620,
        150,
        60,
        100,
    )


class FakeNetwork:
    """Its memory of a crop holds that crop's brightness. One of its masks may be far wider."""

    def __init__(self):
        self.remembered, self.has_distractor = [], False

    def encode(self, planes):
        return Features(planes[0, 0, 0], None, None, planes.shape[-1])

    def condition(self, seen, inputs):
        pairs = zip(inputs["tokens"][:, 0].tolist(), inputs["ages"].tolist(), strict=True)
        self.remembered = list(dict.fromkeys(pairs))
        return seen

    def decode(self, seen, points):
        logits = np.full((4, seen.side // 4, seen.side // 4), -8, np.float32)
        logits[:, 20:30, 20:30] = 8
        logits[3, 20:30, 20:50] = 8 if self.has_distractor else logits[3, 20:30, 20:50]
        return Masks(logits, np.array([0.9, 0.9, 0.8, 0.5]), np.zeros((4, 1)), 5.0)

    def memorise(self, seen, logits, is_prompted):
        return np.full((28 * 28, 1), seen.features, np.float32)


def asking(network):
    segmenter = Segmenter()

    def ask(number, remember, side=448):
        planes = np.full((3, side, side), number, np.uint8)
        kind = Kind.FOLLOW if number else Kind.FIRST
        return segmenter.answer(network, Question(1, kind, planes, NO_BOX, number, remember))

    ask(0, 0)
    return ask


def test_the_model_remembers_only_full_crops_that_the_tracker_accepts():
    ask = asking(network := FakeNetwork())
    for question in ((1, 0), (2, 1), (3, 1), (4, 3, 224), (5, 4, 224)):
        assert ask(*question).masks.shape == (1, 112, 112)
    assert network.remembered == [(0, 0), (3, 1), (1, 2)]


def test_a_view_beside_a_distractor_outlasts_the_recent_ones():
    ask = asking(network := FakeNetwork())
    for number in range(1, 10):
        network.has_distractor = number == 2
        ask(number, number - 1)
    assert network.remembered == [(0, 0), (2, 0), (8, 1), (7, 2), (6, 3)]


def test_a_remembered_place_is_the_same_place_in_a_small_crop():
    rows, columns = Layout(448).token_cells()
    view = memory.View.whole(np.c_[rows, columns]).for_small_crop()
    small = np.transpose(Layout(224).token_cells())[view.cells]
    assert (small + 0.5) / 14 - 0.5 == pytest.approx(
        ((view.tokens + 0.5) / 28 - 0.5) / 0.7, abs=0.04
    )


def test_a_mask_loses_its_specks():
    logits = np.full((112, 112), -8)
    logits[20:60, 30:50] = logits[100, 100] = 8
    assert outline_of(logits)[1].scaled(112, 112) == pytest.approx((30, 20, 20, 40))


def test_the_outline_picks_the_depth_behind_a_nearer_thing_in_the_box():
    metres, pixels = np.full((480, 640), 6.0, np.float32), np.zeros((10, 10), np.uint8)
    metres[100:300, 200:240], metres[100:300, 240:300], pixels[:, 4:] = 1.0, 3.0, 255
    box, depth = Box(200, 100, 100, 200), Depth(metres, (640, 480))
    outlines = None, Outline(pixels, Pose.of(box))
    found = [depth_of(VIEW.kernels, depth, box, (640, 480), math.nan, o).metres for o in outlines]
    assert found == [1.0, 3.0]


def test_a_long_history_is_thinned_and_loses_no_time_or_motion():
    frames, scene = (), SceneChange(Similarity(1, 2))
    for number in range(1, 91):
        frames = with_frame(frames, FrameInput(VIEW, number / 30, 1.0, scene))
    assert len(frames) == 3 and frames[-1].time == 3
    assert sum(each.periods for each in frames) == 90 and max(f.periods for f in frames) <= 60
    assert sum(each.scene.shift.offset for each in frames) == 180


def test_a_cut_off_or_changed_graph_is_not_called_prepared(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(store, "require_packages", lambda *names: None)
    folder = store.graphs_folder("sam")
    folder.mkdir(parents=True)
    graph = folder / "graph.onnx"
    graph.write_bytes(b"weights")
    manifest.write_manifest(folder, [])
    assert store.find_graphs("sam") == folder and manifest.is_sound(folder)
    graph.write_bytes(b"weig\0\0\0")
    assert not manifest.is_sound(folder)
    with pytest.raises(ValueError, match="damaged; run: csrdcf model"):
        manifest.check_graph(graph)
    graph.write_bytes(b"weig")
    with pytest.raises(ValueError, match="not prepared"):
        store.find_graphs("sam")


def test_the_neediest_target_gets_the_verifier():
    sharing = Sharing()
    assert not sharing.grants(1, 0.5, is_busy=True) and not sharing.grants(2, 1.5, is_busy=True)
    assert [sharing.grants(*each, False) for each in ((1, 0.6), (2, 1.6), (1, 0.7))] == [0, 1, 1]


@pytest.mark.parametrize("side", [224, 448])
def test_pooled_tokens_and_windows_follow_each_other(side):
    grid, order = Layout(side).grid, Layout(side).token_order
    rows, columns = np.divmod(order(2 * grid).reshape(-1, 4), 2 * grid)
    assert (order(grid) == (rows // 2 * grid + columns // 2).T).all()
    assert set(order(grid)[:196]) == {r * grid + c for r in range(14) for c in range(14)}


@pytest.mark.parametrize("point", [(1, 2, 3), "here", (math.nan, 1), (-1, 5), (5, 481), None])
def test_a_bad_point_is_refused(point):
    with pytest.raises(ValueError, match="point"):
        read_point(point, 640, 480)


def test_a_question_and_an_answer_cross_as_messages():
    back = wire.from_question(message := wire.to_question(1, QUESTION))
    assert back[:2] == QUESTION[:2] and back.box == QUESTION.box and len(message.jpeg) < 100_000
    assert np.abs(back.planes.astype(int) - QUESTION.planes).mean() < 2
    answer = Answer(np.arange(112 * 112).astype(np.int8).reshape(1, 112, 112), (0.5,), -2.0)
    back = wire.from_answer(wire.to_answer(1, answer))
    assert (back.masks == answer.masks).all() and back[1:] == answer[1:]
    assert wire.from_answer(VerifierAnswer(ious=[0.5])).fault


@given(st.integers(0, 3000), st.binary(max_size=8), st.integers(0, 5))
def test_a_damaged_question_is_read_or_refused(place, damage, kind):
    message = wire.to_question(1, QUESTION)
    data = bytes(message.jpeg)
    message.kind = kind
    message.jpeg = to_bytes(np.frombuffer(data[:place] + damage + data[place + 4 :], np.uint8))
    try:
        assert wire.from_question(message).planes.shape == (3, 448, 448)
    except ValueError as error:
        assert str(error)


def test_a_missing_model_names_what_to_run_and_nothing_is_downloaded(tmp_path):
    program = "from csrdcf_ros import Tracker; Tracker('verified')"
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert b"csrdcf model" in done.stderr.splitlines()[-1] and not list(tmp_path.iterdir())


def test_a_click_goes_ahead_of_routine_questions_and_those_given_up_are_dropped(monkeypatch):
    questions = question_queue.QuestionQueue()
    for name in ("first", "second", "click"):
        questions.put(name, is_click=name == "click")
    assert [questions.take(), questions.take()] == ["click", "first"]
    monkeypatch.setattr(question_queue, "TIMEOUT", 0)
    threading.Timer(0.05, questions.close).start()
    assert questions.take() is None
