"""Rigid transforms against SciPy's, and the buffer of tf."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation, Slerp

from csrdcf_ros import Box
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.world.rigid import Rigid
from csrdcf_ros.robot.world.transform_buffer import MAX_FRAMES, TransformBuffer

VECTORS = st.tuples(*[st.floats(-1.5, 1.5)] * 3)
RIGIDS = st.builds(
    lambda step, turn: Rigid(step, tuple(Rotation.from_rotvec(turn).as_quat())), VECTORS, VECTORS
)


def moved(rigid, point):
    return Rotation.from_quat(rigid.rotation).apply(point) + rigid.translation


def turned(degrees, x=0.0):
    return Rigid((x, 0.0, 0.0), tuple(Rotation.from_euler("z", degrees, degrees=True).as_quat()))


@given(RIGIDS, RIGIDS, VECTORS)
def test_transforms_chain_and_invert(one, other, point):
    assert one.after(other).apply(point) == pytest.approx(moved(one, moved(other, point)), abs=1e-9)
    assert one.inverse().apply(one.apply(point)) == pytest.approx(point, abs=1e-9)


@given(RIGIDS, RIGIDS, st.floats(0, 1), VECTORS)
def test_interpolation_takes_the_short_way(one, other, share, point):
    expected = Slerp([0, 1], Rotation.from_quat([one.rotation, other.rotation]))(share)
    assert one.toward(other, share).rotate(point) == pytest.approx(expected.apply(point), abs=1e-6)


@pytest.mark.parametrize(
    ("step", "turn"), [((math.nan, 0, 0), (0, 0, 0, 1)), ((0, 0, 0), (0, 0, 0, 0))]
)
def test_a_transform_that_is_none_is_refused(step, turn):
    with pytest.raises(ValueError, match="quaternion"):
        Rigid.checked(step, turn)


@pytest.mark.parametrize(
    ("model", "distortion"),
    [("", []), ("plumb_bob", [-0.2, 0.05, 0.001, 0, 0]), ("equidistant", [0.02, -0.01, 0, 0])],
)
@given(st.floats(0, 1), st.floats(0, 1), st.sampled_from([1, 2]))
def test_a_point_on_a_pixels_bearing_shows_at_that_pixel(model, distortion, x, y, shrink):
    matrix = [500, 0, 322, 0, 505, 236, 0, 0, 1]
    camera = Camera.calibrated(matrix, model, distortion, Box(0, 0, 640, 480))
    size = 640 // shrink, 480 // shrink
    pixel = complex(x * size[0], y * size[1])
    point = tuple(3 * np.array(camera.bearing(pixel.real, pixel.imag, *size)))
    assert camera.pixel(point, *size) == pytest.approx(pixel, abs=0.05)
    assert camera.pixel((0.0, 0.1, -1.0), *size) is None


@pytest.fixture
def buffer():
    """A base that drives and turns for a second, with a camera and a lidar."""
    buffer = TransformBuffer()
    buffer.add("base", "camera", 0, turned(0, x=0.5), is_static=True)
    buffer.add("/base", "/lidar", 0, turned(180), is_static=True)
    buffer.add("odom", "base", 10 * SECOND, turned(0), is_static=False)
    buffer.add("odom", "base", 11 * SECOND, turned(180 - 1e-9, x=2.0), is_static=False)
    return buffer


def test_a_lookup_is_at_the_stamp_and_goes_up_and_down_the_tree(buffer):
    half = 21 * SECOND // 2
    assert buffer.lookup("odom", "camera", half).translation == pytest.approx((1, 0.5, 0))
    assert buffer.lookup("lidar", "camera", 0).translation == pytest.approx((-0.5, 0, 0))
    ahead = buffer.lookup("odom", "base", 11 * SECOND + SECOND // 20)
    assert ahead.translation == pytest.approx((2.1, 0, 0))


@pytest.mark.parametrize(
    ("target", "seconds", "words"),
    [
        ("map", 10, "from 'camera' to 'map': they are not connected"),
        ("odom", 12, "'odom' to 'base' is 1.00 s late"),
        ("odom", 9, "'odom' to 'base' begins after"),
    ],
)
def test_a_lookup_that_fails_names_the_frames(buffer, target, seconds, words):
    with pytest.raises(ValueError, match=words):
        buffer.lookup(target, "camera", seconds * SECOND)


def test_a_new_clock_a_loop_and_too_many_frames_do_no_harm(buffer):
    buffer.add("odom", "base", SECOND, turned(0, x=7.0), is_static=False)
    assert buffer.lookup("odom", "base", SECOND).translation[0] == 7
    buffer.add("camera", "odom", 0, turned(0), is_static=True)
    with pytest.raises(ValueError, match="not connected"):
        buffer.lookup("map", "base", SECOND)
    with pytest.raises(ValueError, match="more than"):
        for number in range(MAX_FRAMES):
            buffer.add("odom", str(number), 0, turned(0), is_static=True)
