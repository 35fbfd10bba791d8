"""The keyboard, a screen reader, and a detector's boxes. axe-core must be in the venv:

npm install --no-save --prefix .venv axe-core
"""

import queue
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cv2
import pytest
from browsing import DESKTOP, OTHER, PHONE, TWO, drag
from planted import START, moved, scene

from csrdcf_ros.ros.conversions.messages import from_box
from csrdcf_ros.web.access import Access
from csrdcf_ros.web.commands import Start
from csrdcf_ros.web.job import Done
from csrdcf_ros.web.latest_messages import LatestMessages
from csrdcf_ros.web.server import Server

AXE = Path(sys.prefix) / "node_modules/axe-core/axe.min.js"


def test_keys_alone_place_size_start_and_stop_a_target(operate):
    operator = operate()
    keyboard = operator.page.keyboard
    keyboard.press("Tab")
    keyboard.press("Enter")
    for key, count in (("Shift+ArrowLeft", 5), ("Shift+ArrowUp", 4), ("ArrowLeft", 9)):
        for _ in range(count):
            keyboard.press(key)
    keyboard.press("ArrowUp")
    assert operator.shows("#spoken", "36% from the left and 45% from the top, 9% wide")
    keyboard.press("Enter")
    (track,) = operator.until(operator.tracks)
    assert from_box(track.box) == pytest.approx((200, 184, 56, 64), abs=2)
    operator.sees("#link", "Live")
    operator.sees("#spoken", "target is TRACKING")
    operator.until(
        lambda: (
            keyboard.press("Tab")
            or operator.page.evaluate("document.activeElement.ariaLabel") == "Stop target"
        )
    )
    keyboard.press("Space")
    operator.until(lambda: not operator.tracks())


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_axe_finds_no_fault_with_every_part_on_show(operate, device):
    operator = operate(device)
    page = operator.page
    operator.tracker.begin(operator.image, START)
    for x in range(240, 0, -4):
        operator.tracker.send(scene(moved(START, x), START))
    operator.tracker.begin(operator.image, moved(START, 200, 200), "second")
    operator.sees("#targets", "second")
    operator.sees("#targets", "The box is right")
    operator.sees("#controls", "Lost threshold")
    page.locator("#debug summary").click()
    page.get_by_label("Lost threshold", exact=True).fill("none")
    page.locator("#view").press("Enter")
    drag(page, (9, 9), (9, 9))
    operator.sees("#reply", "Refused")
    page.evaluate(AXE.read_text())
    faults = page.evaluate("axe.run()")["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in faults] == []
    stops = page.locator("#targets .stop").evaluate_all("all => all.map(each => each.ariaLabel)")
    assert stops == ["Stop target", "Stop second"]


def test_a_detectors_boxes_are_picked_by_a_tap_or_a_key(browser):
    """`test/optional` shows that the node offers them."""
    commands = queue.Queue()

    async def execute(command, job):
        commands.put(command)
        return Done("Started")

    latest = LatestMessages()
    access = Access("127.0.0.1")
    with ThreadPoolExecutor(1) as other:  # Playwright's event loop has this thread
        server = other.submit(Server, "127.0.0.1", 0, access, latest, execute).result()
    offers = [{"box": box, "label": "person", "picture": 5} for box in (START, OTHER)]
    head = {"number": 7, "size": (640, 480), "targets": [], "outline": [], "detections": offers}
    latest.post("picture", head, cv2.imencode(".jpg", TWO)[1].tobytes())
    page = browser.new_page(**PHONE)
    try:
        page.goto(access.url(server.port))
        page.get_by_text("Tap a dotted box").wait_for()
        drag(page, START.centre, START.centre, touch=True)
        assert commands.get(timeout=40) == Start(5, START, add=False)
        for _ in range(2):
            page.locator("#view").press("n")
        assert page.inner_text("#spoken") == "person on the right, 2 of 2."
        page.locator("#view").press("Enter")
        assert commands.get(timeout=40) == Start(5, OTHER, add=False)
    finally:
        page.close()
        server.close()
