"""The real model on real video: in Python, through the nodes, and from the page."""

import itertools
import pickle
import signal
import time

import numpy as np
import pytest
from browsing import DESKTOP, chromium, drag
from geometry_msgs.msg import PointStamped
from planted import overlaps
from rig import address
from sensor_msgs.msg import Image

from csrdcf_ros import Box, Tracker, TrackState
from csrdcf_ros.cli.main import main
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.msg import VerifiedAges, VerifierAnswer, VerifierQuestion
from csrdcf_ros.ros.conversions.messages import from_box


def opening(folder, count):
    (sequence,) = find_sequences(folder)
    return list(itertools.islice(sequence.frames(), count)), [
        Box(*b) for b in sequence.boxes[:count]
    ]


@pytest.fixture(scope="module")
def bottle(sequences):
    """One clear object, whose box a click should give."""
    (frame,), (box,) = opening(sequences.parent / "hard" / "otb_Liquor", 1)
    return frame, box


def test_it_holds_a_rider_whom_default_loses_and_a_pickled_copy_gives_the_same_boxes(sequences):
    frames, boxes = opening(sequences.parent / "hard" / "uav_wakeboard4", 233)
    tracker, again, plain = Tracker("verified"), Tracker("verified"), Tracker()
    tracker.init(frames[0], boxes[0])
    plain.init(frames[0], boxes[0])
    results, unverified = ([each.update(f) for f in frames[1:]] for each in (tracker, plain))
    assert overlaps(results, boxes[1:]).mean() > max(0.5, overlaps(unverified, boxes[1:]).mean())
    assert np.mean([each.state != TrackState.LOST for each in results]) > 0.85
    again.init(frames[0], boxes[0])
    for index, frame in enumerate(frames[1:50]):
        again = pickle.loads(pickle.dumps(again)) if index == 20 else again
        assert again.update(frame) == results[index]


def test_the_command_starts_from_a_point(sequences, tmp_path):
    folder, output = sequences / "otb_Crossing", tmp_path / "tracks.csv"
    (sequence,) = find_sequences(folder)
    source = sequence.media[0].parent if isinstance(sequence.media, list) else sequence.media
    options = ["--preset", "verified", "--point", "213,176", "--end", "5", "--output", str(output)]
    assert main(["track", str(source), *options]) == 0
    first = np.genfromtxt(output, delimiter=",", names=True, dtype=None, encoding=None)[0]
    assert Box(*(first[name] for name in Box._fields)).overlap(Box(*sequence.boxes[0])) > 0.3


def test_the_command_uses_a_prepared_model_unless_it_is_told_not_to(sequences, tmp_path, capsys):
    (sequence,) = find_sequences(sequences / "otb_Crossing")
    source = sequence.media[0].parent if isinstance(sequence.media, list) else sequence.media
    command = ["track", str(source), "--point", "213,176", "--end", "2", "--force"]
    command += ["--output", str(tmp_path / "tracks.csv")]
    assert main(command) == 0 and "the verifier is on; --no-verify" in capsys.readouterr().err
    assert main([*command, "--no-verify"]) == 1 and "a click needs" in capsys.readouterr().err


def test_the_tracker_node_uses_a_verifier_whenever_one_is_there(ros, bottle):
    (frame, box), tracker = bottle, ros.tracker()
    ages = ros.listen(VerifiedAges, "csrdcf_tracker/tracks/verified")

    def until(condition):
        ros.until(condition, poke=lambda: tracker.send(frame))

    tracker.begin(frame, box)
    until(lambda: "the verifier is off; for it" in tracker.process.log and ages)
    assert not ages[-1].ids
    ros.launch("verifier_node")
    until(lambda: "the verifier is on" in tracker.process.log)
    until(lambda: ages[-1].ids and ages[-1].ages[0] < 3)
    assert ros.set("csrdcf_tracker", verify=False).successful
    until(lambda: not ages[-1].ids)


def test_the_tracks_go_on_while_the_verifier_is_stopped_killed_and_restarted(ros, bottle):
    frame, box = bottle
    verifier, tracker = ros.launch("verifier_node"), ros.tracker(preset="verified")
    ages, statuses = ros.listen(VerifiedAges, "csrdcf_tracker/tracks/verified"), ros.diagnostics()

    def play_until(condition):
        def frame_is_answered():
            (track,) = tracker.send(frame)
            assert track.state == TrackState.TRACKING and from_box(track.box).overlap(box) > 0.7
            time.sleep(1 / 30)
            return condition()

        ros.until(frame_is_answered)

    def says(words):
        return "verifier" in statuses() and words in statuses()["verifier"].message

    tracker.begin(frame, box)
    play_until(lambda: ages and ages[-1].ages and ages[-1].ages[0] < 3 and says("answering"))
    assert verifier.megabytes("VmHWM") < 700
    verifier.popen.send_signal(signal.SIGSTOP)
    try:
        play_until(lambda: says("tracking goes on without it") and np.isinf(ages[-1].ages[0]))
    finally:
        verifier.popen.kill()
    ros.launch("verifier_node")
    play_until(lambda: ages[-1].ages[0] < 3 and says("answering"))

    answers = ros.listen(VerifierAnswer, "csrdcf_verifier/answers")
    questions = ros.publisher(VerifierQuestion, "csrdcf_verifier/questions")
    ros.until(
        lambda: any(each.id == 5 and "no usable JPEG" in each.fault for each in answers),
        poke=lambda: questions.publish(VerifierQuestion(id=5, jpeg=[1, 2, 3])),
    )


def test_a_click_starts_a_target_from_the_topic_and_from_the_page(ros, bottle):
    (frame, box), page_node = bottle, ros.launch("web_node", port=0)
    ros.launch("verifier_node")
    tracker, statuses = ros.tracker(preset="verified"), ros.diagnostics()
    masks, click = ros.listen(Image, "csrdcf_tracker/mask", 1), PointStamped()
    click.point.x, click.point.y = box.centre

    def until(condition):
        return ros.until(condition, poke=lambda: tracker.send(frame))

    def started():
        return [(each.started, from_box(each.box)) for each in tracker.tracks[-1].tracks]

    until(lambda: "verifier" in statuses() and statuses()["verifier"].message == "answering")
    ros.publisher(PointStamped, "csrdcf_tracker/init_point").publish(click)
    ((_, found),) = until(started)
    assert found.intersection(box).area > 0.8 * found.area
    assert until(lambda: masks and max(masks[-1].data)) == 255 and masks[-1].encoding == "mono8"

    with chromium() as browser:
        page, starts = browser.new_page(**DESKTOP), started()
        page.add_init_script(
            """const pen = CanvasRenderingContext2D.prototype, fill = pen.fill;
            pen.fill = function () { window.outlined = true; fill.call(this) }"""
        )
        page.goto(address(ros, page_node))
        until(lambda: "Live" in page.locator("#link").inner_text())
        for _ in range(2):
            drag(page, box.centre, box.centre, size=frame.shape[1::-1])
            starts += until(lambda: started()[0][0] != starts[-1][0] and started())
            until(lambda: not page.locator("#reply [data-tone=warning]").count())
        page.evaluate("window.outlined = false")
        until(lambda: page.evaluate("window.outlined"))
    assert starts[1][1].overlap(found) > 0.8 > starts[2][1].overlap(found)
