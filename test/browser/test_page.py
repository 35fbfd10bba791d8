"""The operator's page in Chromium, against real nodes."""

import functools
import http.server
import os
import re
import sys
import threading

import pytest
from browsing import DESKTOP, PHONE, chromium, drag
from planted import START, moved, scene
from rcl_interfaces.srv import GetParameters
from rig import address

from csrdcf_ros.ros.conversions.messages import from_box

IMAGE = scene(START)
LEFT, TOP, RIGHT, BOTTOM = START.x, START.y, START.x + START.width, START.y + START.height
OPENS = """url => new Promise(done => Object.assign(new WebSocket(url), {
    onopen: () => done(true), onerror: () => done(false)}))"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


class Operator:
    def __init__(self, ros, browser, device=DESKTOP, **launch):
        self.ros, self.image, self.errors = ros, IMAGE, []
        self.process = ros.launch("web_node", port=0, **launch)
        self.tracker, self.url = ros.tracker(tighten_box=False), address(ros, self.process)
        self.page = browser.new_page(**device)
        self.page.on("pageerror", self.errors.append)
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.page.goto(self.url)
        self.sees("#link", "Live")

    def until(self, condition):
        return self.ros.until(condition, poke=lambda: self.tracker.send(self.image))

    def shows(self, selector, words):
        return words in " ".join(self.page.locator(selector).all_inner_texts())

    def sees(self, selector, words):
        self.until(lambda: self.shows(selector, words))

    def tracks(self):
        return self.tracker.send(self.image)


@pytest.fixture
def operate(ros, browser):
    yield functools.partial(Operator, ros, browser)
    for context in browser.contexts:
        context.close()


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_drag_in_each_direction_starts_a_track_and_a_button_stops_it(operate, device):
    operator = operate(device)
    corners = [(LEFT, TOP), (RIGHT, TOP), (RIGHT, BOTTOM), (LEFT, BOTTOM)]
    for index, corner in enumerate(corners):
        drag(operator.page, corner, corners[index - 2], touch=device is PHONE)
        (track,) = operator.until(operator.tracks)
        assert from_box(track.box) == pytest.approx(START, abs=2)
        operator.sees("#targets", "TRACKING")
        operator.page.get_by_role("button", name="Stop").click()
        operator.until(lambda: not operator.tracks() and not operator.shows("#targets", "Stop"))
    assert operator.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not operator.errors


def test_a_rate_reaches_the_node_and_a_refusal_shows_its_reason(ros, operate):
    operator, name = operate(), "filter_learning_rate"
    operator.sees("#controls", "Filter learning rate")
    operator.sees("#health", "receiving images")
    field = operator.page.locator(f"[name={name}]")
    for text, words in (("0.125", "is now 0.125"), ("7", "Refused")):
        field.fill(text)
        field.press("Enter")
        operator.sees("#reply", words)
    assert operator.shows("#reply", name)
    operator.until(lambda: field.input_value() == "0.125")
    (value,) = ros.call(GetParameters, "csrdcf_tracker/get_parameters", names=[name]).values
    assert value.double_value == 0.125


def test_a_box_on_a_picture_that_was_paused_long_ago_finds_the_moving_target(operate):
    operator = operate()
    operator.page.get_by_role("button", name="Pause").click()
    for step in range(70):  # past the tracker's buffer
        operator.image = scene(box := moved(START, 3 * step))
        operator.tracks()
        operator.ros.spin(0.03)
    operator.sees("#link", "Paused")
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
