"""Update frames and idle frames, the cached score, and the shared sample."""

from unittest import mock

import numpy as np
import pytest
from planted import START, scene, walk

from csrdcf_ros import Tracker, TrackerConfig
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.dcf.model import Model, Peak
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.redetection.tiles import TileScanner
from csrdcf_ros.identity.scheduler import Schedule, may_reuse_looks
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.media.synthetic import sprite


@pytest.mark.parametrize(
    ("period", "frames", "urgent", "full", "spare"),
    [
        (1, 1, False, "xxxxxx", "xxxxxx"),
        (2, 1, False, ".x.x.x", "x.x.x."),
        (2, 0.5, False, ".x.x.x", "x.x.x."),
        (3, 1, False, "..x..x", ".x.x.."),
        (2, 3, False, "xxxxxx", "xxxxxx"),
        (2, 1, True, "xxxxxx", "..x..x"),
    ],
)
def test_both_kinds_of_frame_come_and_no_time_is_lost(period, frames, urgent, full, spare):
    schedule, learnt = Schedule(), 0
    for expected in zip(full, spare, strict=True):
        schedule = schedule.next(frames, period, urgent)
        assert (".x"[schedule.is_update], ".x"[schedule.is_idle]) == expected
        learnt += schedule.periods * schedule.is_update
    assert learnt == 6 * frames


@pytest.mark.parametrize("parity", [0, 1])
def test_every_frame_with_low_confidence_searches(parity):
    tracker = Tracker(TrackerConfig(state_frames=100))
    tracker.init(scene(START), START)
    for _ in range(6 + parity):
        tracker.update(scene(START))
    for _ in range(4):
        with mock.patch.object(TileScanner, "peaks", return_value=[]) as scan:
            tracker.update(scene())
        assert scan.called


@pytest.mark.parametrize("backend", ["compiled", "numpy"])
@pytest.mark.parametrize("angle", [0, 2])
def test_a_moved_sample_stands_in_for_one_that_is_taken_there(backend, angle):
    view = View(Frame(scene(START)), load_kernels(backend), 1.0, 0.0)
    pose = Pose.of(START).turned(angle)
    model = Model(TrackerConfig(), view, pose, None)
    sample = Sample(model.region)
    sample.take(view, model.region.displaced(pose, -0.5, 0.5))
    assert sample.is_near(pose) and not sample.is_near(pose.scaled(1.1, 1))
    assert not sample.is_near(model.region.displaced(pose, 1, 0))
    sample.move(view.kernels, pose)
    assert sample.offset == pytest.approx((0.5, -0.5))
    assert model.scan(sample)[0].pose.distance(pose) < 0.01
    assert np.mean((sample.colours == model.first.colours)[2:-2, 2:-2]) > 0.95


def awaiting_a_light_frame(preset):
    """A tracker whose next frame, if all is calm, reuses the last score."""
    tracker = Tracker(preset)
    tracker.init(scene(START), START)
    for _ in range(2 * tracker.config.update_period):
        tracker.update(scene(START))
    return tracker


@pytest.mark.parametrize("preset", ["default", "fast"])
def test_a_score_is_cached_for_less_than_a_period(preset):
    tracker, stood = Tracker(preset), ""
    images, _ = walk(30, step=(1, 0.5))
    tracker.init(images[0], START)
    for image in images[1:]:
        before = tracker.inspect().evidence
        tracker.update(image)
        stood += ".x"[tracker.inspect().evidence == before]
    period = tracker.config.update_period
    assert "x" * (period - 1) in stood and "x" * period not in stood


@pytest.mark.parametrize("preset", ["default", "fast"])
@pytest.mark.parametrize(
    ("image", "stands"),
    [
        (scene(START), True),
        (scene(), False),
        (scene(START, picture=sprite(1)), False),
        (scene(START, picture=sprite(0)[..., ::-1]), False),
    ],
    ids=["the same", "gone", "another object", "other colours"],
)
def test_any_news_is_scored_at_once(preset, image, stands):
    tracker = awaiting_a_light_frame(preset)
    before = tracker.inspect().evidence
    tracker.update(image)
    assert (tracker.inspect().evidence == before) == stands


@pytest.mark.parametrize(
    ("heights", "is_confident", "stands"),
    [
        ((0.9, 0.2), True, True),
        ((0.8, 0.2), True, False),
        ((1.0, 0.6), True, False),
        ((1.0, 0.2), False, False),
    ],
    ids=["calm", "a fall", "a second peak", "low confidence"],
)
def test_when_the_last_looks_are_reused(heights, is_confident, stands):
    chosen = awaiting_a_light_frame("default")._track.target.state.chosen
    last = chosen._replace(response=1, is_confident=is_confident)
    assert may_reuse_looks(last, [Peak(height, None) for height in heights]) == stands


def test_a_cue_objects_at_once_also_between_two_updates():
    tracker, depth = Tracker(), np.full((480, 640), 7.0)
    depth[180:244, 200:256] = 3
    tracker.init(scene(START), START)
    for _ in range(4):
        tracker.update(scene(START), depth=depth)
    tracker.update(scene(START), depth=np.full((480, 640), 7.0))
    assert tracker.clues().cues < -4


@pytest.mark.parametrize(("preset", "is_own"), [("paper", True), ("default", False)])
def test_the_paper_learns_from_a_sample_at_the_new_place(preset, is_own):
    tracker, (images, _) = Tracker(preset), walk(3, step=(2, 2))
    tracker.init(images[0], START)
    first = tracker.inspect().patch
    tracker.update(images[1])
    middle = slice(len(first[0]) // 2 - 6, len(first[0]) // 2 + 6)
    assert (abs(tracker.inspect().patch - first)[:, middle, middle].mean() < 5) == is_own
