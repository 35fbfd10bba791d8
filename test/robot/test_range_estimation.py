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
from csrdcf_ros.robot.sensing.obstacles import clearance
from csrdcf_ros.robot.sensing.range_estimation import depth_of, range_by_size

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
    depth = range_by_size(CAMERA, box, SIZE, real) * CAMERA.bearing(*box.centre, *SIZE)[2]
    assert depth == pytest.approx(metres, nan_ok=True)


@given(st.floats(-100, 100), st.floats(2.5, 9), st.sampled_from([(0, 1.7), (0.5, 0)]))
def test_a_fisheye_gives_the_range_of_a_person_at_any_angle(degrees, metres, real):
    size = 1280, 960
    matrix = [300, 0, 639.5, 0, 300, 479.5, 0, 0, 1]
    camera = Camera.calibrated(matrix, "equidistant", [0] * 4, Box(0, 0, *size))

    def pixel(aside, down):
        azimuth = math.radians(degrees) + math.atan2(aside, metres)
        x = metres * math.sin(azimuth)
        angle = math.atan2(math.hypot(x, down), metres * math.cos(azimuth))
        return np.divide(size, 2) + 300 * angle * np.array([x, down]) / (math.hypot(x, down) or 1)

    width = pixel(0.25, 0)[0] - pixel(-0.25, 0)[0]
    box = Box.around(*pixel(0, 0), width, pixel(0, 0.85)[1] - pixel(0, -0.85)[1])
    assert range_by_size(camera, box, size, real) == pytest.approx(metres, rel=0.04)


def floor(height, tilt):
    """What a camera so high up and tilted down so far sees of a floor, up to the wall."""
    slopes = (np.arange(SIZE[1]) - 119.5) / 300 * math.cos(tilt) + math.sin(tilt)
    metres = np.minimum(height / slopes.clip(1e-6), WALL)[:, None].repeat(SIZE[0], axis=1)
    return np.float32(metres * np.random.default_rng(0).normal(1, 0.005, metres.shape))


def free_way(metres):
    return clearance(load_kernels(), Depth(metres, SIZE), CAMERA, SIZE, 1.4)


@given(st.floats(0.15, 1.5), st.floats(0, 0.4))
def test_the_floor_is_no_obstacle(height, tilt):
    assert free_way(floor(height, tilt)) > 5


@pytest.mark.parametrize(
    ("place", "metres"),
    [(np.s_[200:240, 140:180], 0.7), (np.s_[:40, 100:220], 1.0), (np.s_[:200, 20:32], 1.1)],
    ids=["low", "overhanging", "pole"],
)
def test_an_obstacle_counts_at_any_height_of_the_image(place, metres):
    depth = floor(0.4, 0)
    depth[place] = metres
    assert free_way(depth) == pytest.approx(metres)


def test_what_is_beside_the_strip_is_no_obstacle_and_what_is_too_near_is_one():
    assert free_way(room((np.s_[:, :30], 2.0), specks=0.05)) > 5
    assert free_way(room((np.s_[100:140, 100:140], -np.inf))) == 0
    assert math.isnan(free_way(room(holes=1)))
