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
from csrdcf_ros.identity.confidence.position_prior import Prior
from csrdcf_ros.identity.redetection.tiles import TileScanner
from csrdcf_ros.identity.scheduler import CachedScore, Schedule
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
    assert model.scan(sample, model.filter.model)[0].pose.distance(pose) < 0.01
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
        before = tracker.clues()
        tracker.update(image)
        stood += ".x"[tracker.clues() == before]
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
    before = tracker.clues()
    tracker.update(image)
    assert (tracker.clues() == before) == stands


@pytest.mark.parametrize(
    ("heights", "place", "score", "stands"),
    [
        ((0.9, 0.2), {}, {}, True),
        ((0.8, 0.2), {}, {}, False),
        ((1.0, 0.6), {}, {}, False),
        ((1.0, 0.2), {"log_odds": -0.5}, {}, False),
        ((1.0, 0.2), {"inside": -0.1}, {}, False),
        ((1.0, 0.2), {}, {"identity": 1.0}, False),
    ],
    ids=[
        "calm",
        "a fall",
        "a second peak",
        "depth or a hint objects",
        "it leaves",
        "low confidence",
    ],
)
def test_when_a_cached_score_holds(heights, place, score, stands):
    confident = awaiting_a_light_frame("default")._track.target.state.cached.score
    cached, peaks = CachedScore(confident._replace(**score), 1), [Peak(h, None) for h in heights]
    assert (cached.fits_peaks(peaks) and cached.fits_prior(Prior(**place))) == stands


@pytest.mark.parametrize(("preset", "is_own"), [("paper", True), ("default", False)])
def test_the_paper_learns_from_a_sample_at_the_new_place(preset, is_own):
    tracker, (images, _) = Tracker(preset), walk(3, step=(2, 2))
    tracker.init(images[0], START)
    first = tracker.inspect().patch
    tracker.update(images[1])
    middle = slice(len(first[0]) // 2 - 6, len(first[0]) // 2 + 6)
    assert (abs(tracker.inspect().patch - first)[:, middle, middle].mean() < 5) == is_own
