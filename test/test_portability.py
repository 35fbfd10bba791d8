"""OpenCV's interface, and trackers that are copied."""

import copy
import dataclasses
import pickle

import cv2
import numpy as np
import pytest
from planted import GROUND, START, grey, moved, scene, walk

from csrdcf_ros import (
    Box,
    Tracker,
    TrackerConfig,
    TrackerCSRT,
    TrackerCSRT_create,
    TrackerCSRT_Params,
    legacy,
)

IMAGES, BOXES = walk(6)
START_OF_INTS = tuple(map(int, START))


@pytest.mark.parametrize("create", [TrackerCSRT_create, TrackerCSRT.create])
def test_opencvs_loop_gives_what_opencvs_tracker_gives(create):
    ours, theirs = create(), cv2.TrackerCSRT_create()
    assert ours.init(image=IMAGES[0], boundingBox=START_OF_INTS) is None
    theirs.init(IMAGES[0], START_OF_INTS)
    for image in IMAGES[1:]:
        (ok, box), (their_ok, their_box) = ours.update(cv2.UMat(image)), theirs.update(image)
        assert (ok, type(box), *map(type, box)) == (their_ok, tuple, int, int, int, int)
        assert Box(*box).overlap(Box(*their_box)) > 0.8
    assert ours.getTrackingScore() > 0.9


def test_ok_is_false_while_lost_and_a_box_stays_in_the_image():
    edge = Box(-20, 100, 56, 64)
    tracker = TrackerCSRT_create("fast")
    tracker.init(scene(edge), edge)
    assert tracker.update(scene(edge))[1] == pytest.approx((0, 100, 36, 64), abs=1)
    assert [tracker.update(GROUND) for _ in range(6)][-1] == (False, (0, 0, 0, 0))
    assert [tracker.update(scene(edge)) for _ in range(8)][-1][0] is True


def test_opencvs_mask_covers_the_box():
    tracker, left = TrackerCSRT_create(), np.zeros((32, 28), np.float32)
    left[:, :14] = 1
    tracker.setInitialMask(left)
    tracker.init(IMAGES[0], START_OF_INTS)
    assert START.x < tracker._tracker.reliable_points()[:, 0].max() < START.centre[0]


def test_our_parameter_object_has_opencvs_fields_and_defaults(caplog):
    theirs = cv2.TrackerCSRT_Params()
    fields = {name: getattr(theirs, name) for name in dir(theirs) if name[0] != "_"}
    assert dataclasses.asdict(TrackerCSRT.Params()) == pytest.approx(fields)
    assert TrackerCSRT_create(theirs)._tracker.config == TrackerConfig() and not caplog.text


@pytest.mark.parametrize(
    ("kind", "name"), [(cv2.TrackerCSRT_Params, "psr_threshold"), (TrackerCSRT_Params, "padding")]
)
def test_a_parameter_is_honoured_or_gets_one_warning(kind, name, caplog):
    parameters = kind()
    parameters.filter_lr, parameters.use_segmentation, parameters.number_of_scales = 0.1, False, 20
    setattr(parameters, name, 99.0)
    configs = {TrackerCSRT_create(parameters)._tracker.config for _ in range(3)}
    assert configs == {TrackerConfig(filter_learning_rate=0.1, mask="box", scale_count=21)}
    assert len(caplog.records) == 1 and name in caplog.text


def test_the_legacy_interface_answers_as_opencvs_does():
    def answers(module):
        one, several = module.TrackerCSRT_create(), module.MultiTracker_create()
        said = [one.update(GROUND), several.update(GROUND), one.init(IMAGES[0], START)]
        for create in (module.TrackerCSRT_create, cv2.legacy.TrackerKCF_create):
            said.append(several.add(create(), IMAGES[0], START_OF_INTS))
        (ok, box), (all_ok, boxes) = one.update(IMAGES[1]), several.update(IMAGES[1])
        assert min(Box(*each).overlap(START) for each in (box, *several.getObjects())) > 0.7
        return [*said, ok, all_ok, type(box), *map(type, box), boxes.shape, boxes.dtype]

    assert answers(legacy) == answers(cv2.legacy)
    assert not legacy.MultiTracker().add(legacy.TrackerCSRT(), GROUND, (0, 0, 0, 0))


def test_a_box_of_four_pixels_is_tracked_as_opencv_does():
    images, boxes = walk(6, Box(300, 200, 4, 4), (1, 0))
    tracker = TrackerCSRT_create()
    tracker.init(images[0], boxes[0])
    ok, box = [tracker.update(image) for image in images[1:]][-1]
    assert ok and box == pytest.approx(boxes[-1], abs=1)


def test_a_preset_is_taken_by_its_name():
    assert Tracker("Fast").config == TrackerConfig.preset("fast")
    with pytest.raises(ValueError, match="one of default, paper, fast"):
        Tracker("quick")


@pytest.mark.parametrize("backend", ["compiled", "numpy"])
def test_a_copy_goes_on_as_the_original_does_through_a_twin_a_loss_and_grey(backend):
    twin, far = moved(START, 130), moved(START, 250, -120)
    story = [scene(START, twin)] * 10 + [grey(scene(START, twin))] * 2
    story += [GROUND] * 5 + [scene(far)] * 5
    original = Tracker(TrackerConfig(backend=backend))
    original.init(story[0], START, time=0)
    copies, depth = [], np.full((48, 64), 3.0)
    for index, image in enumerate(story, start=1):
        if index % 7 == 0:
            copies += [pickle.loads(pickle.dumps(original)), copy.copy(original)]
        more = {"hints": [START, twin] * (index < 12), "depth": depth, "time": index / 30}
        expected = original.update(image, **more)
        for result in (each.update(image, **more) for each in copies):
            assert result.state == expected.state
            assert result.box == pytest.approx(expected.box, abs=0.01)
            assert result.confidence == pytest.approx(expected.confidence, abs=1e-3)
