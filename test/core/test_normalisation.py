"""Radiometric video, in counts of 0.01 K, with what real cameras add to it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from planted import START, grey, overlaps, track, walk

from csrdcf_ros import TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.media.drawing import render

IMAGES, BOXES = walk(30)
CLEAN = [29_300 + 4 * grey(image).astype(np.uint16) for image in IMAGES]
RANDOM = np.random.default_rng(0)
FAULTS = {
    "a flame": (np.s_[20:100, 520:600], 57_000),
    "a stove": (np.s_[:, 510:], 45_000),
    "the sky": (np.s_[:90], 22_000),
    "dead pixels": (RANDOM.random((480, 640)) < 0.02, 0),
    "stuck pixels": (RANDOM.random((480, 640)) < 0.02, 65_535),
    "telemetry above": (np.s_[:12], RANDOM.integers(0, 1 << 16, (12, 640))),
    "telemetry below": (np.s_[-16:], RANDOM.integers(0, 1 << 16, (16, 640))),
}


@pytest.mark.parametrize("kind", [np.uint16, np.float32])
@pytest.mark.parametrize("first", [0, 10])
@pytest.mark.parametrize("fault", FAULTS)
def test_outliers_spoil_neither_the_track_nor_the_picture(fault, first, kind):
    (where, value), images, levels = (
        FAULTS[fault],
        [each.astype(kind) for each in CLEAN],
        Normalisation(),
    )
    for image in images[first:]:
        image[where] = value
    assert overlaps(track(images, START), BOXES).min() > 0.8
    pictures = [render(Frame(image), levels, (160, 120)) for image in images]
    middle, clean = np.s_[30:90, 20:120], render(Frame(CLEAN[-1]), Normalisation(), (160, 120))
    spreads = [np.ptp(np.percentile(each[middle], (25, 75))) for each in (pictures[-1], clean)]
    assert spreads[0] > 0.6 * spreads[1]


def test_a_person_before_a_plain_wall_keeps_their_detail():
    image = RANDOM.normal(29_300, 5, (120, 160))
    image[40:80, 60:75] = np.linspace(30_000, 30_700, 40)[:, None]
    person = render(Frame(image.astype(np.uint16)), Normalisation())[42:76, 67, 0]
    assert (np.diff(person.astype(int)) > 0).all()


def test_a_fixed_range_is_kept():
    levels = Normalisation(TrackerConfig(black_level=29_000, white_level=31_550))
    for counts, shown in ((29_000, 0), (30_000, 100), (50_000, 255)):
        assert (render(Frame(np.full((9, 9), counts, np.uint16)), levels) == shown).all()
    with pytest.raises(ValueError, match="more than black_level"):
        TrackerConfig(black_level=5)


@given(
    arrays.arrays(
        st.sampled_from([np.uint16, np.float32]), arrays.array_shapes(min_dims=2, max_dims=2)
    )
)
def test_any_pixels_get_a_finite_gain(pixels):
    gain, offset = Normalisation().follow(Frame(pixels), START._replace(x=0, y=0))
    assert 0 < gain < np.inf and np.isfinite(offset)
