"""Boxes and poses."""

import cmath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from csrdcf_ros import Box
from csrdcf_ros.core.box import Pose

places, sides = st.floats(-500, 500), st.floats(1, 500)
boxes = st.builds(Box, places, places, sides, sides)
poses = st.builds(Pose, places, places, sides, sides)


@given(boxes, boxes)
def test_overlap_is_symmetric_bounded_and_ignores_the_unit(a, b):
    assert 0 <= a.overlap(b) == pytest.approx(b.overlap(a))
    assert a.overlap(b) <= a.overlap(a) + 1e-9 == pytest.approx(1)
    assert a.scaled(3, 0.5).overlap(b.scaled(3, 0.5)) == pytest.approx(a.overlap(b), abs=1e-9)


def test_overlap_of_half_a_width_is_a_third():
    assert Box(0, 0, 10, 10).overlap(Box(5, 0, 10, 10)) == pytest.approx(1 / 3)


@given(poses)
def test_a_warp_maps_the_patchs_corner_to_the_poses(pose):
    x, x_step, y, y_step, x_skew, y_skew = pose.warp(20, 10)
    corner = x + 19.5 * x_step - 0.5 * x_skew + 0.5, y + 19.5 * y_skew - 0.5 * y_step + 0.5
    turned = cmath.rect(1, pose.angle) * complex(pose.width, -pose.height) / 2
    assert corner == pytest.approx((pose.x + turned.real, pose.y + turned.imag), abs=1e-6)
