"""The frame buffer, the targets and the control law, without ROS."""

import math

import pytest
from planted import GROUND, START, moved, track, walk

from csrdcf_ros import Box, TrackerConfig, TrackResult, TrackState
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.scenes import paste, sprite
from csrdcf_ros.robot.follower import STOP, Follower, FollowerSettings, steer
from csrdcf_ros.robot.frame_buffer import SECOND, FrameBuffer
from csrdcf_ros.robot.node_settings import NodeSettings
from csrdcf_ros.robot.target import Report
from csrdcf_ros.robot.targets import Targets

IMAGES, BOXES = walk(40, step=(4, 0))
GAP = SECOND // 30


class Bench:
    def __init__(self, config=None, **settings):
        self.frames = FrameBuffer(2, 70, 512)
        self.targets = Targets(config or TrackerConfig(), NodeSettings(**settings), self.frames)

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
    for tenths in (50, 51, 52, 53, 50, 51):
        frames.add(tenths * SECOND // 10, "", 1, None)
    assert [frames.find(stamp).number for stamp in (0, 5_020_000_000, 5_100_000_400)] == [6, 5, 6]
    assert frames.find(5_200_000_000) is None
    for stamp, reason in ((SECOND, r"4\.100 s older"), (99 * SECOND, "ahead")):
        with pytest.raises(ValueError, match=reason):
            frames.find(stamp)


def test_a_late_box_catches_up():
    bench = Bench()
    for image in IMAGES[:-1]:
        bench.feed(image)
    bench.targets.start("", BOXES[5], 6 * GAP)
    assert bench.feed(IMAGES[-1]) == {"target": track(IMAGES[5:], BOXES[5])[-1]}


@pytest.mark.parametrize("stamp", [0, GAP])
def test_an_early_box_starts_on_its_frame_even_if_that_is_skipped(stamp):
    bench = Bench()
    assert "will start" in bench.targets.start("a", START, stamp)
    bench.arrive(IMAGES[0])
    assert bench.feed(IMAGES[2]) == {"a": track(IMAGES[0:3:2], START)[-1]}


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


def report(state=TrackState.TRACKING, box=START, id="a", **vectors):
    return Report(id, TrackResult(box, state, 1, 1), 0, 0, **vectors)


def test_the_follower_turns_and_drives_toward_the_target_within_limits():
    settings, size = FollowerSettings(), (640, 480)
    near_left = report(bearing=(-0.1, 0, 1), position=(-0.17, 0, 1.7))
    assert steer(near_left, size, settings) == pytest.approx((0.207, 0.299), abs=0.002)
    assert steer(report(bearing=(0.7, 0, 0.7), position=(9, 0, 9)), size, settings) == (0.5, -1)
    assert steer(report(box=Box.around(320, 240, 400, 400)), size, settings) == (-0.5, 0)
    forward, turn = steer(report(TrackState.UNCERTAIN), size, settings)
    assert forward == 0 and turn > 0
    assert steer(report(TrackState.LOST), size, settings) == STOP
    assert steer(report(box=Box(*[math.nan] * 4)), size, settings) == STOP


def test_the_follower_stops_on_stale_missing_or_other_tracks():
    follower = Follower(FollowerSettings(target_id="a"))
    assert follower.command(0) == STOP
    follower.observe([report()], (640, 480), 10, 10)
    assert [follower.command(now) == STOP for now in (10.1, 10.3, 9)] == [False, True, True]
    for reports, stamp in (([], 20), ([report(id="b")], 20), ([report()], 18)):
        follower.observe(reports, (640, 480), stamp, 20)
        assert follower.command(20) == STOP
