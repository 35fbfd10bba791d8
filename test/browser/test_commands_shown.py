"""A command shows its true state, and the chosen frame is not thrown away."""

import re
import signal
import sys

import slow_verifier
from browsing import CORNERS, OTHER, TWO, drag
from planted import GROUND, START, moved, scene

from csrdcf_ros.ros.conversions.messages import from_box


def with_verifier(ros, operate, seconds):
    command = [sys.executable, slow_verifier.__file__, str(seconds)]
    ros.run([*command, "--ros-args", "-r", f"__ns:={ros.namespace}"])
    operator = operate()
    operator.image = TWO
    operator.sees("#verifier", "The verifier is on")
    operator.sees("#instruction", "Click")
    return operator


def test_with_a_slow_verifier_a_click_is_pending_until_the_track_has_moved(ros, operate):
    operator = with_verifier(ros, operate, 5)
    operator.tracker.begin(TWO, START)
    operator.tracker.begin(TWO, moved(START, 9), "second")
    operator.sees("#targets", "second")
    drag(operator.page, OTHER.centre, OTHER.centre)
    operator.sees("#reply [data-tone=warning]", "The verifier is looking")

    operator.press("Stop second")
    operator.sees("#reply [data-tone=good]", "Stopped second")
    assert operator.is_on(START) and operator.shows("#reply", "The verifier is looking")
    operator.sees("#reply [data-tone=good]", "Started target")
    operator.until(lambda: operator.is_on(OTHER))


def test_a_click_on_a_picture_that_was_paused_long_ago_starts_on_it(ros, operate):
    operator = with_verifier(ros, operate, 0.1)
    operator.pause()
    box = operator.walk(70)
    drag(operator.page, START.centre, START.centre)
    operator.until(lambda: operator.is_on(box))
    operator.sees("#link", "Live")


def test_a_suspended_tracker_shows_and_a_stop_is_pending_until_it_wakes(ros, operate):
    operator = operate()
    operator.tracker.begin(TWO, START)
    operator.sees("#targets", "TRACKING")

    def sees(selector, words):
        ros.until(lambda: operator.shows(selector, words), lambda: operator.tracker.post(TWO))

    operator.tracker.process.popen.send_signal(signal.SIGSTOP)
    try:
        sees("#link", "No tracker")
        assert operator.shows("#notice", "does not answer")
        assert operator.shows("#no-targets", "Not known")
        drag(operator.page, *CORNERS)
        sees("#reply [data-tone=bad]", "the tracker does not answer")
        operator.press("Stop all")
        sees("#reply [data-tone=warning]", "when it wakes")
    finally:
        operator.tracker.process.popen.send_signal(signal.SIGCONT)
    sees("#reply [data-tone=good]", "Stopped all targets")
    operator.sees("#link", "Live")
    assert not operator.tracks() and not operator.errors


def test_a_catch_up_waits_for_a_hidden_target_and_holds_up_no_stop(ros, operate):
    operator = operate()
    operator.tracker.begin(operator.image, moved(START, 250, 200), "other")
    operator.page.get_by_label("Add, and keep the others").check()
    operator.pause()
    box = operator.walk(70)
    operator.image = GROUND
    operator.show(12)
    drag(operator.page, *CORNERS)
    operator.sees("#reply", "Waiting for the target: ")
    assert operator.page.locator("#reply progress").is_visible()
    assert operator.shows("#link", "Paused") and operator.shows("#tools", "Track this box")

    operator.press("Stop other")
    ros.until(lambda: operator.shows("#reply", "Stopped other"))
    assert not operator.tracks() and operator.shows("#reply", "Waiting for the target")
    operator.image = scene(box)
    operator.until(lambda: operator.is_on(box))
    operator.sees("#link", "Live")


def test_a_refusal_a_stray_click_and_a_cancel_keep_the_paused_picture(operate):
    operator = operate()
    operator.pause()
    first = int(re.search(r"(\d+) s are left", operator.page.inner_text("#notice"))[1])
    drag(operator.page, (500, 400), (500, 400))
    operator.sees("#reply", "a click needs the verifier")
    operator.image = GROUND
    operator.show(70)
    drag(operator.page, *CORNERS)
    operator.sees("#reply", "Waiting for the target")
    operator.press("Cancel")
    operator.sees("#reply [data-tone=bad]", "cancelled")
    assert operator.shows("#link", "Paused") and operator.shows("#tools", "Track this box")
    assert int(re.search(r"(\d+) s are left", operator.page.inner_text("#notice"))[1]) < first <= 30
    assert not operator.tracks()


def test_a_target_stays_listed_and_can_be_stopped_while_the_camera_is_silent(ros, operate):
    operator = operate()
    operator.tracker.begin(TWO, START)
    (track,) = operator.tracks()
    assert from_box(track.box).overlap(START) > 0.8
    ros.until(lambda: operator.shows("#targets", "The camera gives no picture"))
    operator.press("Stop target")
    ros.until(lambda: operator.shows("#no-targets", "None yet"))
