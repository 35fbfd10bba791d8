"""Geometry, settings and the small parts of the tracker."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import START, track, walk
from scipy.io import savemat

from csrdcf_ros import Box, TrackerConfig, TrackState
from csrdcf_ros.tracking import colour_names
from csrdcf_ros.tracking.box import Pose
from csrdcf_ros.tracking.states import StateMachine
from csrdcf_ros.tracking.sweep import tiles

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
    x, x_step, y, y_step = pose.warp(20, 10)
    corner = x + 19.5 * x_step + 0.5, y - 0.5 * y_step + 0.5
    assert corner == pytest.approx((pose.box.x + pose.width, pose.box.y), abs=1e-6)


@given(st.floats(0, 640), st.floats(0, 480), st.floats(15, 400), st.floats(15, 400))
def test_tiles_cover_the_image(x, y, width, height):
    found = list(tiles(Pose(x, y, width, height), (3, 3), 640, 480))
    assert (
        len(set(found))
        == len(found)
        == math.ceil(640 / (3 * width)) * math.ceil(480 / (3 * height))
    )
    for u, v in ((x, y), (0, 0), (640, 480), (333, 222)):
        near = found[:1] if (u, v) == (x, y) else found
        assert any(abs(t.x - u) <= 1.501 * width and abs(t.y - v) <= 1.501 * height for t in near)


def test_states_have_hysteresis():
    config = TrackerConfig(
        lost_threshold=0.3, uncertain_threshold=0.6, found_threshold=0.8, state_frames=2
    )
    machine = StateMachine()
    confidences = [0.7, 0.5, 0.7, 0.9, 0.1, 0.5, 0.1, 0.1, 0.7, 0.9, 0.7, 0.9, 0.9]
    states = "".join(machine.step(each, config).name[0] for each in confidences)
    assert states == "TUUTUUULLLLLT"
    assert machine.state == TrackState.TRACKING and machine.lost_frames == 0


def test_the_paper_preset_has_the_papers_values():
    paper = dataclasses.asdict(TrackerConfig.preset("paper"))
    expected = {
        "filter_learning_rate": 0.02,
        "channel_weight_learning_rate": 0.02,
        "histogram_learning_rate": 0.04,
        "scale_learning_rate": 0.025,
        "regularisation": 0.01,
        "admm_iterations": 4,
        "admm_penalty": 5,
        "admm_penalty_growth": 3,
        "admm_penalty_limit": 20,
        "scale_count": 33,
        "scale_step": 1.02,
        "padding": 3,
        "grid_size": 50,
        "background_size": 2,
        "colour_weight": 0,
        "recovery": False,
    }
    assert {name: paper[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("filter_learning_rate", bad) for bad in (1.5, -0.1, math.nan, "0.1", True, None, [0.1])),
        ("admm_iterations", 2.5),
        ("grid_size", 33),
        ("scale_count", 10),
        ("mask", "circle"),
        ("recovery", 1),
        ("lost_threshold", 0.99),
        ("preset", "quick"),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=name):
        TrackerConfig.preset(value) if name == "preset" else TrackerConfig(**{name: value})


def test_one_is_as_good_as_one_point_zero():
    config = TrackerConfig(filter_learning_rate=1, admm_iterations=3.0, padding=np.float32(2))
    assert (
        repr((config.filter_learning_rate, config.admm_iterations, config.padding))
        == "(1.0, 3, 2.0)"
    )


@given(st.data())
def test_any_valid_settings_give_finite_results(data):
    changes = {}
    for name in data.draw(st.sets(st.sampled_from(sorted(TrackerConfig.describe())), max_size=5)):
        setting = TrackerConfig.describe()[name]
        options = (
            setting.choices
            or setting.limits
            or (setting.default, setting.default is False or type(setting.default)())
        )
        changes[name] = data.draw(st.sampled_from(options))
    try:
        TrackerConfig(**changes)
    except ValueError:
        return
    for result in track(walk(4)[0], START, **changes):
        assert np.isfinite(result.box).all() and 0 <= result.confidence <= 1


def test_colours_of_one_name_lie_closer_than_colours_of_two():
    def names(red, green, blue):
        return colour_names.computed_names()[blue // 8 << 10 | green // 8 << 5 | red // 8]

    red, other_red, orange = names(220, 20, 20), names(170, 30, 40), names(250, 140, 20)
    assert np.linalg.norm(red - other_red) < 0.3 * np.linalg.norm(red - orange)


@pytest.mark.parametrize("suffix", [".npy", ".mat"])
def test_a_users_colour_table_is_loaded(tmp_path, suffix):
    table, path = (
        np.random.default_rng(0).random((32768, 10), np.float32),
        tmp_path / f"w2c{suffix}",
    )
    np.save(path, table) if suffix == ".npy" else savemat(path, {"w2crs": table})
    assert (colour_names.loaded_names(str(path))[:, :10] == table).all()
    images = walk(3)[0]
    assert track(images, START, colour_names_file=str(path)) != track(images, START)


@pytest.mark.parametrize(
    "content", [None, b"", b"text", np.zeros((5, 5)), np.full((32768, 10), np.nan)]
)
def test_a_bad_colour_table_is_refused(tmp_path, content):
    path = tmp_path / "table.npy"
    if content is not None:
        path.write_bytes(content) if isinstance(content, bytes) else np.save(path, content)
    with pytest.raises(ValueError, match="colour_names_file"):
        track(walk(1)[0], START, colour_names_file=str(path))
