"""The frame buffer and the targets, without ROS."""

from itertools import count
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from planted import GROUND, START, moved, track, walk

from csrdcf_ros import Box, TrackerConfig, TrackState
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.synthetic import paste, sprite
from csrdcf_ros.robot.tracking import track_manager
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, FrameBuffer
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.track_manager import TrackManager

IMAGES, BOXES = walk(40, step=(4, 0))
GAP = SECOND // 30


class Bench:
    def __init__(self, config=None, **settings):
        self.frames = FrameBuffer(2, 70, 512)
        self.targets = TrackManager(
            config or TrackerConfig(), NodeSettings(**settings), self.frames
        )

    def arrive(self, image):
        self.frames.add((self.frames.count + 1) * GAP, "", 1, lambda: Frame(image))

    def feed(self, image):
        self.arrive(image)
        return {
            each.id: each.result for each in self.targets.advance(self.frames.find(0), Frame(image))
        }


@pytest.mark.parametrize(
    ("limits", "kept"), [((1, 99, 99), 11), ((9, 5, 99), 5), ((9, 99, 3), 3), ((9, 9, 0.5), 1)]
)
def test_the_buffer_is_bounded_in_time_frames_and_bytes(limits, kept):
    frames = FrameBuffer(*limits)
    for index in range(50):
        frames.add(index * SECOND // 10, "", 1 << 20, None)
    assert [frame.number for frame in frames.after(0)] == list(range(51 - kept, 51))


def test_a_stamp_finds_the_nearest_frame_since_time_last_jumped_back():
    frames = FrameBuffer(2, 70, 512)
    for tenths in (50, 51, 65, 66, 50, 51):
        frames.add(tenths * SECOND // 10, "", 1, None)
    assert [frames.find(stamp).number for stamp in (0, 5_020_000_000, 5_100_000_400)] == [6, 5, 6]
    assert frames.find(5_200_000_000) is None
    for stamp, reason in ((SECOND, r"4\.100 s older"), (99 * SECOND, "ahead")):
        with pytest.raises(ValueError, match=reason):
            frames.find(stamp)


@pytest.mark.parametrize("step", [GAP // 3, 3 * GAP, SECOND])
def test_a_small_step_back_keeps_the_frames_and_time_goes_on(step):
    frames = FrameBuffer(2, 70, 512)
    stamps = [9 * SECOND + n * GAP - (step + GAP) * (n == 20) for n in range(30)]
    for stamp in stamps:
        frames.add(stamp, "", 1, None)
    times = [frame.time for frame in frames.after(0)]
    assert len(times) == 30 and times == sorted(set(times))
    assert frames.find(stamps[3]).number == 4


def test_a_late_box_catches_up():
    bench = Bench()
    for image in IMAGES[:-1]:
        bench.feed(image)
    bench.targets.start("", BOXES[5], 6 * GAP)
    assert bench.feed(IMAGES[-1]) == {"target": track(IMAGES[5:], BOXES[5])[-1]}


def test_running_tracks_go_on_while_a_late_box_catches_up(monkeypatch):
    """On this clock every step takes 10 ms, so the thirty frames need several turns."""
    monkeypatch.setattr(track_manager, "time", SimpleNamespace(monotonic=count(0, 0.01).__next__))
    bench = Bench()
    bench.targets.start("running", START)
    for image in IMAGES[:30]:
        bench.feed(image)
    bench.targets.start("late", START, GAP)
    results = [bench.feed(image) for image in IMAGES[30:] + IMAGES[-1:] * 5]
    assert all("running" in each for each in results) and "late" not in results[2]
    assert results[-1]["late"].box.overlap(BOXES[-1]) > 0.8


@pytest.mark.parametrize("stamp", [0, GAP])
def test_an_early_box_starts_on_its_frame_even_if_that_is_skipped(stamp):
    bench = Bench()
    reply = bench.targets.start("a", START, stamp)
    bench.arrive(IMAGES[0])
    assert not reply.done()
    assert bench.feed(IMAGES[2]) == {"a": track(IMAGES[0:3:2], START)[-1]}
    assert "started" in reply.result(0)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_eight_targets_give_the_boxes_that_each_gives_alone(threads):
    starts = [Box(40 + 150 * (n % 4), 80 + 220 * (n // 4), 50, 60) for n in range(8)]
    images = [GROUND.copy() for _ in range(10)]
    for index, image in enumerate(images):
        for number, start in enumerate(starts):
            paste(image, sprite(number), moved(start, index * (number - 4), index))
    bench = Bench(threads=threads)
    bench.feed(images[0])
    for number, start in enumerate(starts):
        bench.targets.start(str(number), start)
    together = [bench.feed(image) for image in images[1:]]
    for number, start in enumerate(starts):
        assert [results[str(number)] for results in together] == track(images, start)[1:]


def test_ids_limits_and_order():
    bench = Bench(max_targets=2)
    bench.feed(IMAGES[0])
    for id in "aba":
        bench.targets.start(id, START)
    for id, reason in (("c", "limit of 2 targets"), ("x" * 300, "300 characters")):
        with pytest.raises(ValueError, match=reason):
            bench.targets.start(id, START)
    assert list(bench.feed(IMAGES[1])) == ["b", "a"]
    bench.targets.stop("b")
    with pytest.raises(ValueError, match="no target 'b'"):
        bench.targets.stop("b")
    assert list(bench.feed(IMAGES[2])) == ["a"]
    bench.targets.stop()
    assert bench.feed(IMAGES[3]) == {}


def test_an_ended_track_is_reported_lost_and_then_dropped(caplog):
    bench = Bench(TrackerConfig(end_after_lost_frames=2))
    bench.targets.start("a", START)
    results = [bench.feed(image) for image in IMAGES[:5] + [GROUND] * 10]
    assert [each["a"].state for each in results if each][-2:] == [TrackState.LOST] * 2
    assert results[-1] == {} and "'a' ended" in caplog.text


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("error", [ZeroDivisionError, ValueError])
def test_an_error_in_one_target_ends_only_that_one(threads, error, caplog):
    bench = Bench(threads=threads)
    bench.feed(IMAGES[0])
    for id in "abc":
        bench.targets.start(id, START)
    bench.targets.active["b"].tracker.update = Mock(side_effect=error)
    expected = track(IMAGES[:3], START)
    assert [bench.feed(image) for image in IMAGES[1:3]] == [
        dict.fromkeys("ac", r) for r in expected[1:]
    ]
    assert "'b' ended" in caplog.text and error.__name__ in bench.targets.failure
    assert bench.targets.followed == "a"


def test_an_error_in_a_target_that_starts_or_catches_up_leaves_the_others(monkeypatch):
    bench = Bench()
    bench.targets.start("running", START)
    for image in IMAGES[:9]:
        bench.feed(image)
    bench.targets.start("late", START, GAP)
    bench.targets._late["late"].tracker.update = Mock(side_effect=IndexError)
    bench.targets.start("early", START, 10 * GAP)
    monkeypatch.setattr(track_manager.Target, "on_box", Mock(side_effect=IndexError))
    assert [list(bench.feed(image)) for image in IMAGES[9:12]] == [["running"]] * 3


def test_a_waiting_box_hears_of_its_refusal_and_can_be_withdrawn():
    bench = Bench()
    outside = bench.targets.start("outside", Box(900, 0, 50, 50))
    stopped = bench.targets.start("stopped", START)
    bench.targets.stop("stopped")
    assert bench.targets.start("withdrawn", START).cancel()
    assert bench.feed(IMAGES[0]) == {}
    assert "lies outside" in str(outside.exception(0)) and "later" in str(stopped.exception(0))


@pytest.mark.parametrize("noise", [0, 4])
def test_a_box_on_a_clear_sky_is_refused_and_the_running_target_goes_on(noise):
    image = IMAGES[0].copy()
    sky = np.linspace(150, 220, 120)[:, None, None]
    image[:120] = sky + np.random.default_rng(0).normal(0, noise, image[:120].shape)
    image[40:70, 500:530] = 60
    bench = Bench()
    bench.feed(image)
    bench.targets.start("a", START)
    with pytest.raises(ValueError, match="nothing to track"):
        bench.targets.start("a", Box(100, 30, 60, 50))
    bench.targets.start("plain", Box(500, 40, 30, 30))
    assert bench.feed(image)["a"].box.overlap(START) > 0.9


def test_the_followed_target_stays_until_it_ends_and_only_a_new_one_takes_its_place():
    bench = Bench()
    bench.feed(IMAGES[0])
    followed = []
    for action, id in ["+a", "+b", "+a", "-a", "+c", "-b"]:
        bench.targets.start(id, START) if action == "+" else bench.targets.stop(id)
        followed.append(bench.targets.followed)
    assert followed == ["a", "a", "a", None, "c", "c"]
