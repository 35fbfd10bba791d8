"""Debian's Chromium, headless, on the page of real nodes."""

import contextlib
import shutil

from planted import START, moved, scene
from playwright.sync_api import sync_playwright
from rig import address

from csrdcf_ros.ros.conversions.messages import from_box

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
OTHER = moved(START, 240, 120)
TWO = scene(START, OTHER)
CORNERS, OTHER_CORNERS = (((x, y), (x + w, y + h)) for x, y, w, h in (START, OTHER))


@contextlib.contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "Chromium is not installed"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        yield browser
        browser.close()


def drag(page, start, end, size=(640, 480), touch=False):
    """Between two points in the pixels of the camera's image."""
    page.locator("#view").scroll_into_view_if_needed()
    view = page.locator("#view").bounding_box()
    start, end = (
        {
            "x": view["x"] + x * view["width"] / size[0],
            "y": view["y"] + y * view["height"] / size[1],
        }
        for x, y in (start, end)
    )
    if touch:
        swipe(page, start, end)
    else:
        page.mouse.move(**start)
        page.mouse.down()
        page.mouse.move(**end, steps=3)
        page.mouse.up()


def swipe(page, start, end):
    """A finger, between two points of the window."""
    session = page.context.new_cdp_session(page)
    way = [
        {axis: start[axis] + step / 5 * (end[axis] - start[axis]) for axis in "xy"}
        for step in range(1, 6)
    ]

    def touch(kind, *points):
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": list(points)})

    touch("touchStart", start)
    for each in way:
        touch("touchMove", each)
    page.wait_for_timeout(200)  # a finger lifted at speed is a fling, which swallows the next tap
    touch("touchEnd")


class Operator:
    """The page, with its node and a tracker. The camera shows `image` while a test waits."""

    def __init__(self, ros, browser, device=DESKTOP, **launch):
        self.ros = ros
        self.image = scene(START)
        self.errors = []
        self.process = ros.launch("web_node", port=0, **launch)
        self.tracker = ros.tracker(tighten_box=False)
        self.url = address(ros, self.process)
        self.page = browser.new_page(**device)
        self.page.on("pageerror", self.errors.append)
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.page.goto(self.url)
        self.sees("#link", "Live")
        self.sees("#controls", "Lost threshold")  # so the tracker has discovered the node's clients

    def until(self, condition):
        return self.ros.until(condition, poke=self.tracks)

    def shows(self, selector, words):
        return words in " ".join(self.page.locator(selector).all_inner_texts())

    def sees(self, selector, words):
        self.until(lambda: self.shows(selector, words))

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def pause(self):
        self.show(5)
        self.press("Pause")
        self.sees("#notice", "s are left")

    def tracks(self):
        return self.tracker.send(self.image)

    def is_on(self, box):
        """Whether there is one target, and it is that."""
        return [from_box(each.box).overlap(box) > 0.5 for each in self.tracks()] == [True]

    def show(self, frames):
        for _ in range(frames):
            self.tracks()
            self.ros.spin(0.03)

    def walk(self, frames, beside=()):
        """Give the target's last box. 70 frames are more than the tracker keeps."""
        for step in range(frames):
            box = moved(START, 2 * step, -step)
            self.image = scene(box, *beside)
            self.show(1)
        return box
