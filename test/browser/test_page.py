"""The operator's page in Chromium, against real nodes."""

import functools
import http.server
import os
import re
import sys
import threading

import pytest
from browsing import DESKTOP, PHONE, drag
from planted import START, moved, scene
from rig import address

from csrdcf_ros.ros.conversions.messages import from_box

IMAGE = scene(START)
LEFT, TOP, RIGHT, BOTTOM = START.x, START.y, START.x + START.width, START.y + START.height
OPENS = """url => new Promise(done => Object.assign(new WebSocket(url), {
    onopen: () => done(true), onerror: () => done(false)}))"""


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_drag_in_each_direction_starts_a_track_and_a_button_stops_it(operate, device):
    operator = operate(device)
    corners = [(LEFT, TOP), (RIGHT, TOP), (RIGHT, BOTTOM), (LEFT, BOTTOM)]
    for index, corner in enumerate(corners):
        drag(operator.page, corner, corners[index - 2], touch=device is PHONE)
        (track,) = operator.until(operator.tracks)
        assert from_box(track.box) == pytest.approx(START, abs=2)
        operator.sees("#targets", "TRACKING")
        operator.press("Stop target")
        operator.until(lambda: not operator.tracks() and not operator.shows("#targets", "Stop"))
    assert operator.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not operator.errors


def test_a_refusal_of_the_tracker_shows_its_reason_and_the_value_that_holds(operate):
    operator = operate()
    operator.sees("#health", "receiving images")
    for name, text, words in (("lost", "0.9", "is now 0.9"), ("found", "0.6", "Refused: expected")):
        field = operator.page.locator(f"[name={name}_threshold]")
        field.fill(text)
        field.press("Enter")
        operator.sees("#reply", words)
    operator.until(lambda: field.input_value() == "0.9")


def test_a_box_on_a_picture_that_was_paused_long_ago_finds_the_moving_target(operate):
    operator = operate()
    operator.pause()
    box = operator.walk(70)
    drag(operator.page, (LEFT, TOP), (RIGHT, BOTTOM))
    (track,) = operator.until(operator.tracks)
    assert from_box(track.box).overlap(box) > 0.8
    operator.sees("#link", "Live")


def test_html_in_an_id_is_text_and_the_insides_are_drawn_only_while_shown(ros, operate):
    operator, id = operate(), '<img src=x onerror="document.title=1"><b>x'
    operator.tracker.start(START, id)
    operator.sees("#targets", id)
    assert not operator.page.locator("#targets img").count() and not operator.errors
    topic = f"{ros.namespace}/csrdcf_tracker/debug/response"
    assert not ros.node.count_subscribers(topic)
    operator.page.locator("#debug summary").click()
    operator.until(lambda: operator.page.locator("#response").get_attribute("width") == "256")
    operator.page.locator("#debug summary").click()
    operator.until(lambda: not ros.node.count_subscribers(topic))


def test_it_says_when_the_picture_is_stale_and_reconnects_by_itself(ros, operate):
    operator = operate()
    ros.until(lambda: operator.shows("#notice", "s old. no images on"))
    assert operator.process.stop() == 0
    operator.sees("#link", "Reconnecting")
    same_token = {"env": os.environ | {"CSRDCF_WEB_TOKEN": operator.url.partition("token=")[2]}}
    ros.launch("web_node", options=same_token, port=int(re.search(r":(\d+)", operator.url)[1]))
    operator.sees("#link", "Live")


def test_another_origin_and_a_visitor_without_the_token_get_nothing(ros, browser, operate):
    operator = operate(options={"env": os.environ | {"CSRDCF_WEB_TOKEN": "open sesame"}})
    base, _, query = operator.url.partition("?")
    socket = f"{base.replace('http', 'ws')}ws?"
    assert [operator.page.evaluate(OPENS, socket + each) for each in (query, "")] == [True, False]
    stranger = browser.new_page()
    assert stranger.goto(base).status == 403
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=ros.folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        stranger.goto(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
    assert not stranger.evaluate(OPENS, socket + query)


def test_the_command_serves_the_demo_scene_and_ends_cleanly(ros, browser):
    process = ros.run([sys.executable, "-m", "csrdcf_ros", "web", "--port", "0"])
    page = browser.new_page()
    page.goto(address(ros, process))
    page.get_by_text("Live", exact=True).wait_for()
    page.get_by_text("receiving images").wait_for()
    page.close()
    process.popen.terminate()
    assert process.popen.wait(40) == 0 and "Traceback" not in process.log


def test_the_page_names_a_doubt_and_one_tap_settles_it(operate):
    operator = operate()
    operator.tracker.begin(IMAGE, START)
    for x in range(240, 0, -4):
        operator.tracker.send(scene(moved(START, x), START))
    operator.sees("#targets", "looks like the target has crossed it")
    operator.page.get_by_role("button", name="The box is right").click()
    operator.sees("#targets", "TRACKING")
    assert not operator.shows("#targets", "crossed")


def test_without_the_verifier_a_click_says_what_to_do(operate):
    operator = operate()
    drag(operator.page, START.centre, START.centre)
    operator.sees("#reply", "a click needs the verifier")
    assert not operator.tracks()
