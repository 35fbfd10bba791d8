"""Nothing changes what the robot does by accident."""

import pytest
from browsing import CORNERS, OTHER, OTHER_CORNERS, PHONE, TWO, drag, swipe
from planted import START, moved, scene
from rcl_interfaces.srv import GetParameters
from sensor_msgs.msg import RegionOfInterest

from csrdcf_ros.ros.conversions.messages import from_roi

RATE = "filter_learning_rate"


def rate(ros):
    (value,) = ros.call(GetParameters, "csrdcf_tracker/get_parameters", names=[RATE]).values
    return value.double_value


def test_a_finger_that_scrolls_changes_nothing_and_one_that_draws_must_confirm(ros, operate):
    operator = operate(PHONE)
    page = operator.page
    operator.image = TWO
    operator.tracker.begin(TWO, START)
    operator.sees("#targets", "TRACKING")
    operator.sees("#controls", "Filter learning rate")
    drag(page, (400, 420), (410, 100), touch=True)
    assert page.evaluate("scrollY") > 100
    for selector in (f"[name={RATE}]", "#controls .more >> nth=0"):
        page.locator(selector).scroll_into_view_if_needed()
        place = page.locator(selector).bounding_box()
        x = place["x"] + place["width"] / 2
        y = place["y"] + place["height"] / 2
        swipe(page, {"x": x, "y": y}, {"x": x - 40, "y": y - 150})
    operator.show(15)
    assert operator.is_on(START) and rate(ros) == 0.03 and not page.inner_text("#reply")

    page.evaluate("scrollTo(0, 0)")
    drag(page, *OTHER_CORNERS, touch=True)
    operator.sees("#instruction", "Track this box")
    assert operator.is_on(START)
    page.get_by_role("button", name="Track this box").tap()
    operator.until(lambda: operator.is_on(OTHER))


def test_a_sliver_is_only_a_draft(operate):
    operator = operate()
    drag(operator.page, (220, 100), (230, 420))
    operator.sees("#instruction", "Track this box")
    operator.press("Discard it")
    operator.sees("#link", "Live")
    assert not operator.tracks()


def test_a_box_replaces_all_targets_and_undo_brings_them_back(ros, operate):
    operator = operate()
    followed = ros.listen(RegionOfInterest, "csrdcf_tracker/roi")

    def follows(box):
        return followed and from_roi(followed[-1]).overlap(box) > 0.6

    operator.image = TWO
    operator.tracker.begin(TWO, START, "cup")
    operator.tracker.begin(TWO, moved(START, -150, 150), "floor")
    operator.sees("#targets", "floor")
    drag(operator.page, *OTHER_CORNERS)
    operator.sees("#reply", "Undo")
    operator.until(lambda: operator.is_on(OTHER) and follows(OTHER))
    box = operator.walk(70, beside=[OTHER])
    operator.press("Undo")
    operator.sees("#reply", "tracked before")
    operator.until(lambda: [each.id for each in operator.tracks()] == ["cup", "floor"])
    operator.until(lambda: follows(box))


def test_a_number_is_read_as_it_was_meant_or_explained_and_can_be_reset(ros, operate):
    operator = operate()
    operator.sees("#controls", "Filter learning rate")
    field = operator.page.get_by_label("Filter learning rate", exact=True)

    def enter(text):
        field.fill(text)
        field.press("Enter")

    enter("0,1")
    operator.sees("#reply", "is now 0.1.")
    for text in ("fast", "", "7", "0.1.2"):
        enter(text)
        assert operator.shows("#controls .fault", "from 0 to 1. It is still 0.1")
        assert field.input_value() == text and rate(ros) == 0.1
        field.press("Escape")
    field.press("ArrowUp")
    field.press("Enter")
    operator.until(lambda: rate(ros) == pytest.approx(0.105))
    operator.press("Reset the tuning")
    operator.until(lambda: rate(ros) == 0.03 and field.input_value() == "0.03")


def test_a_replaced_or_stopped_target_leaves_no_plot_and_no_images(operate):
    operator = operate()
    page = operator.page

    def plotted():
        script = "document.querySelector('#targets polyline')?.points.length ?? 0"
        return page.evaluate(script)

    page.locator("#debug summary").click()
    operator.tracker.begin(scene(START), START)
    operator.until(lambda: plotted() > 30 and page.locator("#response").is_visible())
    page.evaluate("scrollTo(0, 0)")
    drag(page, *CORNERS)
    operator.until(lambda: 0 < plotted() < 30)
    operator.press("Stop target")
    operator.until(lambda: not plotted() and not page.locator("#debug canvas:visible").count())
