"""The tracker node's `~/confirm` and `~/ignore_mask`, and the causes that it names."""

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from planted import GROUND, START, moved, scene
from sensor_msgs.msg import Image

from csrdcf_ros import Cause, TrackState
from csrdcf_ros.ros.conversions.messages import causes_in, from_cautions, to_header, to_image
from csrdcf_ros.srv import Confirm

IMAGE = scene(START)


def test_a_doubt_has_its_cause_on_the_cautions_and_in_the_log_until_the_user_confirms(ros, tracker):
    cautions = ros.listen(DiagnosticArray, "csrdcf_tracker/tracks/cautions")
    tracker.begin(IMAGE, START, "cup")
    for x in range(240, 0, -4):
        tracker.send(scene(moved(START, x), START))
    ros.until(
        lambda: cautions and causes_in(cautions[-1]) == {"cup": Cause.LOOK_ALIKE},
        poke=lambda: tracker.send(IMAGE),
    )
    assert not from_cautions(cautions[-1]) and tracker.send(IMAGE)[0].state == TrackState.UNCERTAIN
    assert "'cup' is UNCERTAIN at 100" in tracker.process.log

    assert "no target 'mug'" in ros.call(Confirm, "csrdcf_tracker/confirm", id="mug").message
    assert ros.call(Confirm, "csrdcf_tracker/confirm", id="cup").success
    assert {tracker.send(IMAGE)[0].state for _ in range(9)} == {TrackState.TRACKING}

    ros.until(lambda: tracker.send(GROUND)[0].state == TrackState.LOST)
    assert "only a guess" in ros.call(Confirm, "csrdcf_tracker/confirm", id="cup").message


def test_a_mask_from_the_topic_hides_its_pixels_and_one_of_another_size_changes_nothing(
    ros, tracker
):
    masks = ros.publisher(Image, "csrdcf_tracker/ignore_mask")
    tracker.begin(IMAGE, START)
    tracker.send(IMAGE)
    masks.publish(to_image(np.full((48, 32), 255, np.uint8), to_header(0, "")))
    ros.until(lambda: "the new mask is refused" in tracker.process.log)
    assert "32x48" in tracker.process.log and tracker.send(IMAGE)[0].state == TrackState.TRACKING

    mask = np.zeros(IMAGE.shape[:2], np.uint8)
    mask[160:270, 180:280] = 1
    masks.publish(to_image(mask, to_header(0, "")))
    ros.until(lambda: tracker.send(IMAGE)[0].state == TrackState.LOST)
    masks.publish(to_image(0 * mask, to_header(0, "")))
    ros.until(lambda: tracker.send(IMAGE)[0].state != TrackState.LOST)
