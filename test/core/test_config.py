"""Settings and presets."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import START, track, walk

from csrdcf_ros import TrackerConfig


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
        ("preset", "quick"),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=name):
        TrackerConfig.preset(value) if name == "preset" else TrackerConfig(**{name: value})


def test_a_threshold_given_alone_moves_the_others_and_two_that_clash_are_refused():
    assert TrackerConfig(found_threshold=0.6).thresholds == (0.35, 0.6, 0.6)
    assert TrackerConfig(lost_threshold=0.9).thresholds == (0.9, 0.9, 0.9)
    with pytest.raises(ValueError, match="expected lost_threshold <="):
        TrackerConfig(lost_threshold=0.9, found_threshold=0.6)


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
