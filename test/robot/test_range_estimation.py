"""The target's distance, from depth images with real faults and from its real size."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from csrdcf_ros import Box
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.sensing.range_estimation import depth_by_size, depth_of

SIZE, BOX, WALL = (320, 240), Box(120, 40, 80, 160), 6.0
INSIDE, LEGS = np.s_[40:200, 120:200], (np.s_[40:200, 124:136], np.s_[40:200, 184:196])
CAMERA = Camera.calibrated([300, 0, 159.5, 0, 300, 119.5, 0, 0, 1], "", [], Box(0, 0, *SIZE))


def room(*things, holes=0.0, specks=0.0, seed=0):
    """Each thing is where it is in the image, and its metres."""
    random, metres = np.random.default_rng(seed), np.full(SIZE[::-1], WALL, np.float32)
    for place, value in things:
        metres[place] = value
    metres[random.random(metres.shape) < holes] = 0
    strays = random.random(metres.shape) < specks
    metres[strays] = random.uniform(0.2, 12, strays.sum())
    return metres


def measure(metres, box=BOX, last=math.nan):
    return depth_of(load_kernels(), Depth(metres, SIZE), box, SIZE, last).metres


@given(st.floats(0.3, 5), st.floats(0, 0.3), st.floats(0, 0.1), st.integers(0, 999), st.booleans())
def test_holes_and_specks_do_not_move_the_distance(metres, holes, specks, seed, in_millimetres):
    depth = room((INSIDE, metres), holes=holes, specks=specks, seed=seed)
    depth = np.uint16(depth * 1000) if in_millimetres else depth
    assert measure(depth) == pytest.approx(metres, abs=0.002)


def test_the_wall_between_the_legs_does_not_win():
    assert measure(room(*((leg, 1.2) for leg in LEGS))) == pytest.approx(1.2)


@pytest.mark.parametrize("specks", [0, 0.05, 0.3])
@pytest.mark.parametrize("unknown", [0, np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("parts", [[INSIDE], LEGS], ids=["body", "legs"])
def test_a_target_that_is_too_near_for_the_sensor_is_not_far(parts, unknown, specks):
    assert math.isnan(measure(room(*((part, unknown) for part in parts), specks=specks)))


def test_the_largest_millimetre_value_is_unknown():
    assert math.isnan(measure(np.uint16(room((INSIDE, 65.5351)) * 1000)))


def test_nothing_but_specks_is_unknown():
    assert math.isnan(measure(room(specks=1)))


def test_a_pole_in_front_does_not_take_the_place_of_a_known_target():
    depth = room((INSIDE, 3), (np.s_[:, 150:165], 1))
    assert (measure(depth), measure(depth, last=3.05)) == (1, 3)


def test_a_box_partly_outside_the_image_is_measured_by_the_rest():
    assert measure(room((np.s_[40:200, :30], 2)), Box(-70, 40, 100, 160)) == 2


@pytest.mark.parametrize(
    ("box", "real", "metres"),
    [
        (BOX, (0, 1.6), 3),
        (BOX, (0.8, 0), 3),
        (BOX, (0.4, 1.6), 1.5),
        (Box(120, 0, 80, 100), (0.8, 1.6), 3),
        (Box(280, 40, 40, 160), (0.8, 1.6), 3),
        (Box(120, 140, 80, 100), (0, 1.6), math.nan),
    ],
)
def test_the_real_size_gives_a_distance_by_the_sides_that_are_not_cut(box, real, metres):
    assert depth_by_size(CAMERA, box, SIZE, real) == pytest.approx(metres, nan_ok=True)
