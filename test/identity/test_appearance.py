"""The appearance model: pure scores, and a whole copy."""

import cv2
import numpy as np
import pytest
from planted import START, TARGET, grey, moved, scene

from csrdcf_ros import Tracker, TrackerConfig
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.identity.appearance.box_refinement import Margins
from csrdcf_ros.identity.candidates import Context
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.media.synthetic import sprite

BOXES = [moved(START, 2 * n) for n in range(80)]
IMAGES = [
    scene(
        box, moved(box, 0, 150), picture=cv2.addWeighted(TARGET, 1 - n / 200, sprite(3), n / 200, 0)
    )
    for n, box in enumerate(BOXES)
]


def started(**settings):
    tracker = Tracker(TrackerConfig(**settings))
    tracker.init(IMAGES[0], START, time=0)
    return tracker, tracker._track.target


def contents(appearance):
    """All that the model has learnt, as values that can be compared."""
    return [
        (repr(store.state), [array.tobytes() for array in store.arrays()])
        for store in appearance.stores()
    ]


@pytest.mark.parametrize("backend", ["compiled", "numpy"])
def test_scoring_a_candidate_twice_or_an_extra_one_changes_nothing(backend):
    (plain, _), (probed, target) = started(backend=backend), started(backend=backend)
    for image, box in zip(IMAGES[1:40], BOXES[1:], strict=False):
        inputs = FrameInput(View(Frame(image), load_kernels(backend), 1.0, 0.0), 0, 1)
        context, before = Context(inputs, target.state, None), contents(target._appearance)
        poses = Pose.of(box), Pose.of(moved(box, 20, 150)), Pose.of(box)
        first, other, again = (target._candidates.elsewhere(context, pose) for pose in poses)
        assert first == again != other and contents(target._appearance) == before
        assert probed.update(image) == plain.update(image) and probed.clues() == plain.clues()


@pytest.mark.parametrize("dusk", [99, 50])
def test_a_snapshot_gives_the_model_that_it_was_then(dusk):
    """Also across a switch to grey, and as shown by what it goes on to do."""
    tracker, target = started()
    for index, image in enumerate(IMAGES[1:], 1):
        tracker.update(grey(image) if index > dusk else image)
        if index == 45:
            snapshot, then = target.snapshot(), contents(target._appearance)
            expected = score_in(target, image, BOXES[45])
    latest = contents(target._appearance)
    target.restore(snapshot)
    assert contents(target._appearance) == then != latest
    assert score_in(target, IMAGES[45], BOXES[45]) == expected


def score_in(target, image, box):
    inputs = FrameInput(View(Frame(image), load_kernels(), 1.0, 0.0), 0, 1)
    return target._candidates.elsewhere(Context(inputs, target.state, None), Pose.of(box))


@pytest.mark.parametrize("first", [np.asarray, grey], ids=["dusk", "dawn"])
def test_a_switch_of_mode_keeps_the_first_frame_as_the_reference(first):
    """The target has long since changed, so a reference from the present would fit far better."""
    tracker, later = Tracker(), grey if first is np.asarray else np.asarray
    tracker.init(first(scene(START)), START)
    for step in range(150):
        mix = cv2.addWeighted(TARGET, 1 - step / 200, TARGET[::-1, ::-1].copy(), step / 200, 0)
        tracker.update(first(image := scene(START, picture=mix)))
    before = tracker.clues().forward
    for _ in range(6):
        tracker.update(later(image))
    assert len(tracker.inspect().patch) == (1 if later is grey else 3)
    assert tracker.clues().forward < before + 0.08 < 0.85


def test_margins_cut_off_the_cells_whose_centres_they_cover():
    assert Margins().cells_within(32, (8, 12)) is None
    rows, columns = np.nonzero(Margins(0.25, 0.0, 0.1, 0.01).cells_within(32, (8, 12)))
    assert (rows.min(), rows.max(), columns.min(), columns.max()) == (13, 31, 13, 31)
