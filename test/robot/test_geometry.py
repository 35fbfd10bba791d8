"""Bearings, frame names, velocities and the canvas."""

import math
import re

import cv2
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from csrdcf_ros import Box
from csrdcf_ros.robot.canvas import Canvas, Clicks
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.tracking.frame_names import frame_name
from csrdcf_ros.robot.tracking.velocity import Velocity

MATRIX = np.array([[700.0, 0, 650], [0, 690, 470], [0, 0, 1]])
SENSOR = Box(0, 0, 1280, 960)
MODELS = [
    ("plumb_bob", [-0.42, 0.22, 0.004, -0.003, -0.03]),
    ("plumb_bob", [0.5, 0.3, 0, 0, 0]),
    ("plumb_bob", []),
    ("rational_polynomial", [0.6, -0.1, 0.001, 0.002, 0.01, 0.95, 0.02, 0.01]),
    ("equidistant", [-0.05, 0.03, -0.01, 0.002]),
]


@pytest.mark.parametrize(("model", "distortion"), MODELS)
@pytest.mark.parametrize(("view", "binning"), [(SENSOR, (1, 1)), (Box(100, 60, 1000, 800), (2, 4))])
@given(st.floats(-0.9, 0.9), st.floats(-0.7, 0.7))
def test_a_bearing_is_the_ray_that_opencv_projects(model, distortion, view, binning, x, y):
    ray, zero = np.array([x, y, 1]) / math.hypot(x, y, 1), np.zeros(3)
    project = cv2.fisheye.projectPoints if model == "equidistant" else cv2.projectPoints
    pixel = project(ray[None, None], zero, zero, MATRIX, np.array(distortion or [0.0] * 5))[
        0
    ].ravel()
    camera = Camera.calibrated(MATRIX.ravel(), model, distortion, view, binning)
    size = view.width // binning[0], view.height // binning[1]
    bearing = camera.bearing(*(pixel + 0.5 - view[:2]) / binning, *size)
    assert math.degrees(np.linalg.norm(ray - bearing)) < 0.001


def test_a_resized_image_has_the_same_bearings_and_another_shape_has_none():
    camera = Camera.calibrated(MATRIX.ravel(), *MODELS[0], SENSOR)
    assert camera.bearing(100, 50, 640, 480) == pytest.approx(camera.bearing(200, 100, 1280, 960))
    assert np.isnan(camera.bearing(100, 50, 1280, 720)).all()


def test_a_point_that_no_ray_reaches_has_no_bearing():
    camera = Camera.calibrated(MATRIX.ravel(), "plumb_bob", [-0.9, 0, 0, 0], SENSOR)
    assert np.isnan(camera.bearing(0, 0, 1280, 960)).all()


@pytest.mark.parametrize(("matrix", "model"), [([0] * 9, "plumb_bob"), (MATRIX.ravel(), "odd")])
def test_an_unusable_calibration_is_refused(matrix, model):
    with pytest.raises(ValueError, match=r"not calibrated|unknown"):
        Camera.calibrated(matrix, model, [0.1] * 5, SENSOR)


@pytest.mark.parametrize(
    ("size", "words", "has_bearing"),
    [
        ((1280, 960), "^$", True),
        ((640, 480), "for 1280x960 and the image is 640x480, which is taken to be resized", True),
        ((1280, 720), "bearings are unknown", False),
    ],
)
def test_a_calibration_for_another_size_or_shape_is_named(size, words, has_bearing):
    camera = Camera.calibrated(MATRIX.ravel(), "", [], SENSOR)
    assert re.search(words, camera.misfit(*size))
    assert np.isfinite(camera.bearing(100, 50, *size)).all() == has_bearing


def test_a_matrix_of_another_resolution_is_named_by_its_centre():
    camera = Camera.calibrated(MATRIX.ravel(), "", [], Box(0, 0, 640, 480))
    assert "centre at (650, 470) of 640x480" in camera.misfit(640, 480)
    assert np.isnan(camera.bearing(320, 240, 640, 480)).all()


@given(st.text(max_size=300), st.text(max_size=300))
@example("a b", "a_b")
@example("x" * 60, "x" * 61)
def test_frame_names_are_safe_and_tell_ids_apart(one, other):
    name = frame_name("/left/tracker", one)
    assert re.fullmatch(r"left_tracker_\w{0,60}", name, re.ASCII)
    assert (name == frame_name("/left/tracker", other)) == (one == other)


@given(st.lists(st.integers(10**5, 10**9), min_size=2, max_size=20), st.floats(-300, 300))
def test_a_steady_speed_is_measured_at_any_frame_times(gaps, speed):
    velocity = Velocity()
    for stamp in np.cumsum(gaps).tolist():
        velocity.update(stamp, Box(speed * stamp / 1e9, 5, 10, 10), 0.15)
    assert velocity.value == pytest.approx((speed, 0, 0), abs=1e-3)


def test_velocity_is_smoothed_and_unknown_until_time_passes():
    velocity = Velocity()
    for x in (0, 9):
        velocity.update(0, Box(x, 0, 10, 10), 0.15)
    assert np.isnan(velocity.value).all()
    for frame in range(1, 60):
        velocity.update(frame * 10**9 // 30, Box(frame % 2, 0, 10, 10), 0.15)
    assert abs(velocity.value[0]) < 5  # each step alone is 30 pixels a second


@given(st.integers(1, 8000), st.integers(1, 8000), st.floats(0, 1), st.floats(0, 1))
def test_the_canvas_fits_the_view_and_maps_back(width, height, u, v):
    canvas = Canvas(width, height)
    x, y = canvas.to_metres(u * width, v * height)
    assert abs(x) <= 2.401 and abs(y) <= 1.801
    assert canvas.to_pixels(x, y) == pytest.approx((u * width, v * height), abs=1e-6)


def test_a_forgotten_click_does_not_pair():
    clicks = Clicks()
    assert [clicks.add((n, n), now) for n, now in enumerate((0, 60, 61, 62))] == [
        None,
        None,
        ((1, 1), (2, 2)),
        None,
    ]
