"""Real video: the tracker's figures, and the node on the same frames."""

import itertools
import json

import cv2
import numpy as np
import pytest
from camera_events import AFTER, BEFORE, EVENTS, follow, is_held, with_event
from planted import COLOUR_ENCODINGS, encode, grey, moved, overlaps, track

from csrdcf_ros import Box, Tracker, TrackState
from csrdcf_ros.cli.main import main
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.media.decoding.raw import decode_raw
from csrdcf_ros.ros.conversions.messages import from_box


@pytest.fixture(scope="module")
def crossing(sequences):
    (sequence,) = find_sequences(sequences / "otb_Crossing")
    return list(sequence.frames()), Box(*sequence.boxes[0])


def test_accuracy(sequences, tmp_path):
    trackers = [word for name in ("default", "paper", "fast") for word in ("--tracker", name)]
    assert main(["eval", str(sequences), *trackers, "--output", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())["trackers"]
    default, paper, fast = (
        {k: v["mean"] for k, v in each["means"].items()} for each in summary.values()
    )
    # One sequence that goes another way on another processor moves a mean by up to 0.02.
    assert default["auc"] > 0.65 and default["precision"] > 0.86
    assert default["silent_wrong"] < 0.03 and default["false_lost"] < 0.045
    assert summary["default"]["pooled"]["auroc"] > 0.9
    assert paper["auc"] > 0.57 and fast["auc"] > 0.60


@pytest.mark.parametrize(
    ("name", "starts", "min_auc", "min_held", "max_silent_wrong"),
    [("hard", 3, 0.52, 0.73, 0.08), ("crowds", 1, 0.57, 0.78, 0.165)],
)
def test_accuracy_and_trust_among_distractors(
    sequences, tmp_path, name, starts, min_auc, min_held, max_silent_wrong
):
    """The bounds leave room for luck. A thousandth more `padding` moves held on hard by 0.04."""
    options = ["--starts", str(starts), "--output", str(tmp_path)]
    assert main(["eval", str(sequences.parent / name), *options]) == 0
    means = json.loads((tmp_path / "summary.json").read_text())["trackers"]["default"]["means"]
    assert means["auc"]["mean"] > min_auc and means["held"]["mean"] > min_held
    assert means["silent_wrong"]["mean"] < max_silent_wrong


@pytest.mark.parametrize("shift", [0, 0.5, -0.5])
def test_a_runner_who_rises_from_the_blocks_is_not_left_for_another(sequences, shift):
    (sequence,) = find_sequences(sequences / "otb_Bolt2")
    first, *frames = itertools.islice(sequence.frames(), 12)
    start = moved(Box(*sequence.boxes[0]), shift, shift)
    results = track([np.dstack([grey(first)] * 3), *frames], start)
    held = [each.box for each in results if each.state != TrackState.LOST]
    assert len(held) > 4 and all(abs(box.x - start.x) < 1.5 * start.width for box in held)


def test_the_box_shrinks_back_after_its_target_has_outgrown_the_largest_box(sequences):
    (sequence,) = find_sequences(sequences / "otb_Human7")
    frame, box = next(sequence.frames()), Box(*sequence.boxes[0])

    def zoomed(factor):
        matrix = cv2.getRotationMatrix2D(box.centre, 0, factor)
        return cv2.warpAffine(frame, matrix, frame.shape[1::-1], borderMode=cv2.BORDER_REPLICATE)

    returns = 0
    for most, frames in itertools.product((7, 8, 9), (56, 60, 65)):
        zooms = [*np.geomspace(1, most, frames), *np.geomspace(most, 1, frames), *[1] * 20]
        returns += track(map(zoomed, zooms), box)[-1].box.overlap(box) > 0.5
    assert returns >= 8


@pytest.fixture(scope="module")
def clips(sequences):
    """The first frames of every third sequence, where the plain video is held."""
    found = []
    for each in find_sequences(sequences)[::3]:
        images = list(itertools.islice(each.frames(), BEFORE + AFTER))
        boxes = [Box(*box) for box in each.boxes[: len(images)]]
        if is_held(follow(images, boxes)[-1], boxes[-1]):
            found.append((images, boxes))
    assert len(found) >= 10
    return found


def test_the_target_is_held_through_the_events_of_a_camera(clips):
    held = []
    for index, event in enumerate(EVENTS):
        for clip in clips[index % 2 :: 2]:
            images, boxes = with_event(event, *clip, seed=len(held))
            held.append(is_held(follow(images, boxes)[-1], boxes[-1]))
    assert np.mean(held) >= 0.9


def test_the_glare_of_a_stage_light_is_no_new_mode_of_the_camera(sequences):
    (sequence,) = find_sequences(sequences.parent / "hard" / "otb_Shaking")
    frames = list(itertools.islice(sequence.frames(), 45, 80))
    start, end = Box(*sequence.boxes[45]), Box(*sequence.boxes[79])
    held = [is_held(track(frames, moved(start, x))[-1], end) for x in range(-4, 5)]
    assert sum(held) >= 7


@pytest.mark.parametrize("shift", [(0, 0), (1, 1), (-1, -1), (2, 2), (1, -1)])
def test_a_stranger_who_hides_the_target_is_hardly_ever_tracking(sequences, shift):
    (sequence,) = find_sequences(sequences.parent / "robots" / "follow_room")
    results = track(sequence.frames(), moved(Box(*sequence.boxes[0]), *shift))
    is_off = overlaps(results, [Box(*each) for each in np.nan_to_num(sequence.boxes)]) == 0
    assert sum(is_off & [each.state == TrackState.TRACKING for each in results]) <= 40


def test_the_node_gives_the_python_apis_result_for_each_frame(tracker, crossing):
    frames, box = crossing
    tracker.begin(frames[0], box)
    assert [tracker.box(frame) for frame in frames[1:]] == [
        each.box for each in track(frames, box)[1:]
    ]


@pytest.mark.parametrize("encoding", COLOUR_ENCODINGS)
def test_each_colour_encoding_gives_the_bgr8_track(crossing, encoding):
    frames, box = crossing
    results = track((decode_raw(encode(frame, encoding)) for frame in frames), box)
    assert np.mean(overlaps(results, [result.box for result in track(frames, box)])) >= 0.9


def test_the_numpy_kernels_give_the_compiled_track(crossing):
    expected = [result.box for result in track(*crossing, backend="compiled")]
    assert np.mean(overlaps(track(*crossing, backend="numpy"), expected)) >= 0.9


def test_a_stranger_in_a_white_shirt_is_never_tracked(tracker, sequences):
    """The drone loses a man in dark blue, and another walks by."""
    (sequence,) = find_sequences(sequences.parent / "hard" / "uav_person9")
    frames, box, twin = sequence.frames(), Box(*sequence.boxes[0]), Tracker()
    first = next(frames)
    tracker.begin(first, box)
    twin.init(first, box)
    right, held = [], 0
    for frame, truth in zip(frames, np.nan_to_num(sequence.boxes[1:]), strict=True):
        (sent,), result = tracker.send(frame), twin.update(frame)
        assert (from_box(sent.box), sent.state) == (result.box, result.state)
        assert sent.confidence == pytest.approx(result.confidence, abs=1e-6)
        if result.state == TrackState.TRACKING:
            right.append(result.box.overlap(Box(*truth)) > 0)
        held += is_held(result, Box(*truth))
    # After his return he is partly in doubt, and so held but UNCERTAIN.
    assert all(right) and held > len(sequence) / 3 and len(right) > len(sequence) / 5
