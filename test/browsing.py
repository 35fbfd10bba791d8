"""Debian's Chromium, headless, on the page of real nodes."""

import contextlib
import shutil

from playwright.sync_api import sync_playwright

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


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
    view = page.locator("#view").bounding_box()
    start, end = (
        {
            "x": view["x"] + x * view["width"] / size[0],
            "y": view["y"] + y * view["height"] / size[1],
        }
        for x, y in (start, end)
    )
    if touch:
        session = page.context.new_cdp_session(page)
        for kind, points in (("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])):
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    else:
        page.mouse.move(**start)
        page.mouse.down()
        page.mouse.move(**end, steps=3)
        page.mouse.up()
