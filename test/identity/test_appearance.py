"""The appearance model: pure scores, checkpoints by time, and a whole rollback."""

import cv2
import numpy as np
import pytest
from planted import START, TARGET, grey, moved, scene

from csrdcf_ros import Tracker, TrackerConfig
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.identity.appearance.box_refinement import Margins
from csrdcf_ros.identity.candidates import Candidates, Context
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
        context, before = Context(inputs, target.state, []), contents(target._appearance)
        poses = Pose.of(box), Pose.of(moved(box, 20, 150)), Pose.of(box)
        first, other, again = (target._candidates.scored(context, pose) for pose in poses)
        assert first == again != other and contents(target._appearance) == before
        assert probed.update(image) == plain.update(image) and probed.clues() == plain.clues()


@pytest.mark.parametrize("dusk", [99, 50])
def test_a_rollback_gives_the_model_that_it_was_then(dusk):
    """Also across a switch to grey, and as shown by what it goes on to do."""
    tracker, target = started()
    appearance, at, probe = target._appearance, {}, None
    for index, image in enumerate(IMAGES[1:], 1):
        tracker.update(grey(image) if index > dusk else image)
        at[round(index / 30, 3)] = contents(appearance)
        if appearance._checkpoints.times[-1] == index / 30 and index <= 45:
            probe = index, score_in(target, IMAGES[45], BOXES[45])
    (index, expected), latest = probe, contents(appearance)
    appearance.rollback(index / 30 + 0.1)
    assert contents(appearance) == at[round(index / 30, 3)] != latest
    assert score_in(target, IMAGES[45], BOXES[45]) == expected
    assert appearance._checkpoints.times[-1] == index / 30


def score_in(target, image, box):
    inputs = FrameInput(View(Frame(image), load_kernels(), 1.0, 0.0), 0, 1)
    state = target.state._replace(prior=target.state.prior.at(Pose.of(box), (640, 480)))
    return Candidates(target._appearance.active).scored(Context(inputs, state, []), Pose.of(box))


@pytest.mark.parametrize("rate", [5, 30, 60])
def test_the_checkpoints_span_the_same_time_at_any_frame_rate(rate):
    tracker, target = started()
    for index in range(1, 6 * rate):
        tracker.update(IMAGES[0], time=index / rate)
    assert 1.5 <= 6 - target._appearance._checkpoints.times[0] <= 3 + 1e-3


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
