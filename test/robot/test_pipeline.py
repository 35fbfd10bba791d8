"""From arriving frames to outcomes, on the real worker thread and without ROS."""

import logging
import queue
import threading
from unittest import mock

import pytest
from planted import START, track, walk

from csrdcf_ros import TrackerConfig, TrackState
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.tracking.pipeline import Pipeline
from csrdcf_ros.robot.tracking.request_queue import RequestQueue
from csrdcf_ros.robot.tracking.settings import NodeSettings

IMAGES, BOXES = walk(12)


class Bench:
    def __init__(self, **settings):
        self.outcomes, self.count = queue.Queue(), 0
        settings = NodeSettings(**{"camera_timeout": 3600} | settings)
        self.pipeline = Pipeline(TrackerConfig(), settings, self.outcomes.put, logging.getLogger())

    def submit(self, image, decode=None):
        self.count += 1
        self.pipeline.submit(
            self.count * SECOND // 30, "camera", 1, decode or (lambda: Frame(image))
        )

    def feed(self, image):
        self.submit(image)
        return self.outcomes.get(timeout=40)


@pytest.fixture
def bench():
    bench = Bench()
    assert bench.feed(IMAGES[0]).reports == []
    bench.pipeline.start("a", START, 0).result(40)
    yield bench
    bench.pipeline.close()


def test_each_frame_gets_the_trackers_result_with_its_stamp(bench):
    outcomes = [bench.feed(image) for image in IMAGES[1:]]
    assert [each.reports[0].result for each in outcomes] == track(IMAGES, START)[1:]
    assert (outcomes[-1].stamp, outcomes[-1].size) == (12 * SECOND // 30, (640, 480))


def test_the_newest_frame_wins_and_the_others_are_counted(bench):
    entered, gate = threading.Event(), threading.Event()
    bench.submit(None, lambda: entered.set() or (gate.wait(40) and Frame(IMAGES[1])))
    assert entered.wait(40)
    for image in IMAGES[2:6]:
        bench.submit(image)
    gate.set()
    stamps = [bench.outcomes.get(timeout=40).stamp for _ in range(2)]
    assert stamps == [2 * SECOND // 30, 6 * SECOND // 30] and bench.pipeline.health.skipped == 3


def test_a_broken_frame_is_dropped_and_the_track_goes_on(bench):
    tried = threading.Event()
    bench.submit(None, lambda: tried.set() or Frame("no image"))
    assert tried.wait(40)
    assert bench.feed(IMAGES[2]).reports[0].result.box.overlap(BOXES[2]) > 0.8
    assert bench.pipeline.health.drops == 1


def test_an_error_in_the_followed_targets_report_ends_it_and_is_shown(bench):
    bench.pipeline.start("b", START, 0).result(40)
    bench.pipeline._targets.active["a"].report = mock.Mock(side_effect=KeyError)
    outcome = bench.feed(IMAGES[1])
    assert [each.id for each in outcome.reports] == ["b"] and outcome.followed is None
    assert "'a' ended" in bench.pipeline.health.notices()["targets"]


def test_a_silent_camera_is_announced_once_and_the_track_resumes(bench):
    for image in IMAGES[1:6]:
        bench.feed(image)
    bench.pipeline.reconfigure(TrackerConfig(), NodeSettings(camera_timeout=0.05))
    notice = bench.outcomes.get(timeout=40)
    assert notice.frame is None and notice.reports[0].result.state == TrackState.LOST
    assert bench.feed(IMAGES[6]).reports[0].result.state == TrackState.TRACKING


def test_no_request_waits_for_a_frame_and_all_keep_their_order(bench):
    entered = threading.Event()
    gate = threading.Event()
    bench.submit(None, lambda: entered.set() or (gate.wait(40) and Frame(IMAGES[1])))
    assert entered.wait(40)
    pipeline = bench.pipeline
    replies = [pipeline.stop(""), pipeline.start("b", BOXES[1], 0), pipeline.stop("a")]
    bench.submit(IMAGES[5])
    assert not any(each.done() for each in replies)
    gate.set()
    bench.outcomes.get(timeout=40)
    (report,) = bench.outcomes.get(timeout=40).reports
    assert (report.id, report.started) == ("b", 2 * SECOND // 30)
    assert [bool(each.exception(40)) for each in replies] == [False, False, True]


def test_a_flood_of_requests_is_refused_past_a_limit():
    requests = RequestQueue(threading.Event())
    replies = [requests.ask(lambda reply: reply.set_result("done")) for _ in range(1030)]
    requests.serve()
    assert [each.exception(0) is None for each in replies] == [True] * 1024 + [False] * 6
