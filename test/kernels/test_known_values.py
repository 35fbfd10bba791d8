"""Every implementation against values that are known from elsewhere."""

import cv2
import numpy as np
import pytest
from planted import GROUND
from scipy import ndimage

from csrdcf_ros.core.box import Pose
from csrdcf_ros.dcf.channel_reliability import ChannelReliability
from csrdcf_ros.dcf.colour_names import no_names
from csrdcf_ros.dcf.constrained_filter import ideal_response
from csrdcf_ros.kernels import compiled_backends, load_kernels
from csrdcf_ros.kernels.interface import (
    BINS,
    CHANNELS,
    COLOURS,
    GRIDS,
    HUES,
    LEVELS,
    STRIPES,
    buffer,
    spectrum_buffer,
)

BACKENDS = {"numpy": load_kernels("numpy"), **compiled_backends()}
FIRST_CHANNEL = np.eye(CHANNELS, dtype=np.float32)[0].copy()


@pytest.fixture(params=BACKENDS)
def kernels(request):
    return BACKENDS[request.param]


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).astype(np.float32)


def spectrum_of(kernels, features):
    spectrum = spectrum_buffer(len(features))
    kernels.transform(np.ascontiguousarray(features, np.float32), spectrum)
    return spectrum


def impulse(kernels, grid):
    features = buffer(grid, grid, CHANNELS)
    features[0, 0] = 1
    return spectrum_of(kernels, features)


def first_channel(kernels, spectrum):
    """Back in space, by correlation with an impulse."""
    out = buffer(len(spectrum), len(spectrum))
    kernels.correlate(spectrum, impulse(kernels, len(spectrum)), FIRST_CHANNEL, out)
    return np.fft.ifftshift(out)


def test_the_extension_is_built():
    assert "baseline" in BACKENDS


@pytest.mark.parametrize("grid", GRIDS)
def test_correlation_is_numpys(kernels, grid):
    a, b, weights = (
        noise(grid, grid, CHANNELS),
        noise(grid, grid, CHANNELS, seed=1),
        noise(CHANNELS),
    )
    out = buffer(grid, grid)
    kernels.correlate(spectrum_of(kernels, a), spectrum_of(kernels, b), weights, out)
    product = np.fft.fft2(a, axes=(0, 1)) * np.fft.fft2(b, axes=(0, 1)).conj()
    np.testing.assert_allclose(
        out, np.fft.fftshift(np.fft.ifft2(product @ weights).real), atol=2e-3
    )


def test_admm_reaches_the_dense_constrained_least_squares_solution(kernels):
    grid, regularisation = 24, 0.5
    features, mask = noise(grid, grid, CHANNELS) * 0.1, buffer(grid, grid)
    mask[9:15, 8:16] = noise(6, 8) > -0.5
    label = ideal_response(grid, 1.0)
    # Column k of the design is the response of a filter whose only tap is cell k.
    cells = np.argwhere(mask)
    design = np.stack([np.roll(features[..., 0], -cell, (0, 1)).ravel() for cell in cells], axis=1)
    normal = design.T @ design + regularisation * np.eye(len(cells))
    expected = np.zeros((grid, grid))
    expected[mask > 0] = np.linalg.solve(normal, design.T @ np.fft.irfft2(label).ravel())

    out, settings = spectrum_buffer(grid), (200, regularisation, 3.0, 1.0, 3.0)
    kernels.learn_filter(spectrum_of(kernels, features), label, mask, None, settings, out)
    np.testing.assert_allclose(first_channel(kernels, out), expected, atol=1e-3 * expected.max())


def test_shift_moves_the_content(kernels):
    features = noise(32, 32, CHANNELS)
    spectrum = spectrum_of(kernels, features)
    kernels.shift(spectrum, np.zeros((2 * len(spectrum),) * 2, np.uint16), 3, -5)
    expected = np.roll(features[..., 0], (5, -3), (0, 1))
    np.testing.assert_allclose(first_channel(kernels, spectrum), expected, atol=1e-4)


def test_a_peak_at_the_origin_is_not_its_own_second_peak(kernels):
    bump = np.fft.irfft2(ideal_response(32, 1.0))
    maps = np.repeat((bump + 0.3 * np.roll(bump, (9, 12), (0, 1)))[..., None], CHANNELS, axis=2)
    out = buffer(2, CHANNELS)
    spectra = spectrum_of(kernels, maps), impulse(kernels, 32)
    for floor, margin in ((0.5, 0.7), (0.8, 0.8)):
        means = kernels.channel_peaks(*spectra, FIRST_CHANNEL, floor, out)
        assert means == pytest.approx((0.7, margin), abs=1e-4)
        np.testing.assert_allclose(out, np.repeat([[1.0], [margin]], CHANNELS, axis=1), atol=1e-4)


def test_the_middle_is_compared_with_the_best_peak_elsewhere(kernels):
    maps = buffer(32, 32, CHANNELS)
    maps[1, -1], maps[5, -7] = 0.6, 0.9
    found = kernels.centre_peak(spectrum_of(kernels, maps), impulse(kernels, 32), FIRST_CHANNEL)
    assert found == pytest.approx((0.6, -7, 5, 0.9, maps.mean(), maps.std()), abs=1e-4)


@pytest.mark.parametrize("power", [0.1, 1.5, 4])
@pytest.mark.parametrize("box", [(2, 2), (7, 12), (36, 36)])
def test_weighing_is_a_power_of_the_mean_in_a_box(kernels, power, box):
    response, likelihood, out = noise(36, 36), np.tanh(noise(36, 36, seed=1)) ** 2, buffer(36, 36)
    kernels.weigh(response, likelihood, *box, power, out)
    means = ndimage.uniform_filter(likelihood.astype(float), box[::-1], mode="mirror")
    np.testing.assert_allclose(out, response * (means + 0.05) ** power, rtol=2e-4)


def test_stripes_hold_the_roots_of_their_colours_shares(kernels):
    colours, out = np.full((9, 6), 99, np.uint16), buffer(STRIPES * LEVELS * HUES)
    colours[2:8, 1:3] = [[5, 5], [5, 70], [8, 8], [8, 8], [9, 700], [9, 700]]
    bins, across = np.arange(COLOURS, dtype=np.uint16) % (LEVELS * HUES), np.float32([0.2, 0.8])
    blurs = (np.eye(side, dtype=np.float32) for side in (LEVELS, HUES))
    kernels.stripes(colours, 1, 2, 6, bins, across, *blurs, out)
    shares = np.zeros((STRIPES, LEVELS * HUES))
    shares[[0, 0, 1, 2, 2], [5, 70, 8, 9, 700]] = 0.6, 0.4, 1, 0.2, 0.8
    np.testing.assert_allclose(out**2, shares.ravel() / STRIPES, atol=1e-5)


def test_a_match_is_cut_off_the_centre(kernels):
    features, descriptor = noise(24, 24, CHANNELS), buffer(4, 6, CHANNELS)
    planted = (features[9:13, 11:17] + features[9:13, 12:18]) / 2
    planted -= planted.mean(axis=(0, 1))
    score = kernels.match(features, 2.5, -1.0, planted / np.linalg.norm(planted), descriptor)
    assert score == pytest.approx(1, abs=1e-4)


def test_rows_that_are_far_apart_are_not_mixed(kernels):
    image = np.arange(40, dtype=np.uint8)[:, None].repeat(4, axis=1) * 4
    patch = buffer(1, 4, 2)
    kernels.sample(image, (0, 1, 0.25, 2.5, 0, 0), 1.0, 0.0, patch)
    assert patch[0, :, 0].tolist() == [1, 11, 21, 31]
    kernels.sample(image, (0, 1, -2.75, 14.5, 0, 0), 1.0, 0.0, patch)
    assert patch[0, :, 0].tolist() == [0, 48, 104, 156]


def test_peaks_are_found_between_cells(kernels):
    y, x = np.mgrid[-16:16, -16:16]
    response = np.exp(-((x - 2.3) ** 2 + (y + 4.6) ** 2) / 8) + 0.5 * np.exp(
        -((x + 9) ** 2 + y**2) / 8
    )
    expected = 2.3, -4.6, 1, -9, 0, 0.5
    assert kernels.peaks(response.astype(np.float32)) == pytest.approx(expected, abs=0.03)


def test_a_noise_channel_gets_a_low_weight(kernels):
    features, mask = noise(32, 32, CHANNELS) * 0.05, buffer(32, 32)
    mask[12:20, 12:20] = 1
    features[..., :-1] *= mask[..., None] * 4 + 0.2  # a target that stands out, in all but the last
    spectrum, learnt = spectrum_of(kernels, features), spectrum_buffer(32)
    kernels.learn_filter(
        spectrum, ideal_response(32, 1.0), mask, None, (4, 0.01, 5.0, 3.0, 20.0), learnt
    )
    channels = ChannelReliability(kernels, np.ones(CHANNELS, np.float32), adaptive=True)
    channels.update(spectrum, learnt, 1.0)
    assert channels.weights.sum() == pytest.approx(1)
    assert channels.weights[-1] < 0.4 * channels.weights[:-1].min()


@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2", "<f4", ">f4", "f8"])
@pytest.mark.parametrize("view", [np.s_[:], np.s_[::-1, ::2], np.s_[..., ::-1], np.s_[..., 1]])
@pytest.mark.parametrize("angle", [0, 0.7, -2])
def test_sampling_is_bilinear_and_repeats_the_edge(kernels, dtype, view, angle):
    image, out = GROUND.astype(dtype)[view], buffer(3, 37, 41)
    kernels.sample(image, Pose(20.3, 30.6, 90, 70, angle).warp(41, 37), 0.5, 10, out)
    row, column = np.mgrid[-18:19, -20:21]
    places = 19.8 + 30.1j + (column * 90 / 41 + 1j * row * 70 / 37) * np.exp(1j * angle)
    at = places.imag, places.real
    planes = np.atleast_3d(image).astype(float).transpose(2, 0, 1)
    expected = [ndimage.map_coordinates(plane, at, order=1, mode="nearest") for plane in planes]
    np.testing.assert_allclose(out, np.broadcast_to(expected, out.shape) * 0.5 + 10, atol=0.5)


@pytest.mark.parametrize("orientation", range(18))
def test_a_ramp_votes_for_its_own_orientation(kernels, orientation):
    y, x = np.mgrid[-16:16, -16:16]
    angle = np.radians(20 * orientation)
    patch = (128 + 4 * (x * np.cos(angle) + y * np.sin(angle)))[None].astype(np.float32)
    out, colours = buffer(8, 8, CHANNELS), np.zeros((16, 16), np.uint16)
    kernels.features(patch, no_names(), np.ones((8, 8), np.float32), colours, out)
    np.testing.assert_allclose(out[4, 4, :18], 0.4 * np.eye(18)[orientation], atol=1e-5)
    assert out[4, 4, 18] == pytest.approx(patch[0, 16:20, 16:20].mean() / 255 - 0.5, abs=1e-5)


def test_likelihood_is_bayes_rule_over_the_histograms(kernels):
    colours = np.array([[1, 1, 2, 2], [1, 1, 2, 2]], np.uint16)
    weights = np.array([[[3, 3, 1, 1]] * 2, [[0, 0, 4, 4]] * 2], np.float32) / 16
    bins, model, out = np.arange(COLOURS, dtype=np.uint16) % BINS, buffer(2, BINS), buffer(1, 2)
    kernels.histograms(colours, bins, weights, 1.0, model)
    kernels.likelihood(colours, bins, model, 2.0, out)
    np.testing.assert_allclose(out, [[1, 1 / 3]], atol=1e-4)


@pytest.mark.parametrize("clip", [False, True])
def test_the_mask_is_the_segment_and_its_neighbours(kernels, clip):
    posterior, allowed = np.tanh(noise(9, 14)) ** 3, np.float32(noise(9, 14, seed=1) > 0)
    foreground, mask, found = buffer(9, 14), buffer(9, 14), posterior > 0.5
    assert kernels.segment(posterior, allowed, clip, foreground, mask) == (found * allowed).sum()
    assert (foreground == found * allowed).all()
    assert (mask == ndimage.binary_dilation(foreground if clip else found)).all()


def test_inference_recovers_a_shape_from_noisy_evidence(kernels):
    shape = cv2.circle(np.zeros((40, 40), np.uint8), (20, 20), 11, 1, -1) > 0
    evidence = np.clip(0.3 + 0.4 * shape + 0.2 * noise(40, 40), 0.1, 0.9).astype(np.float32)
    out = buffer(40, 40)
    kernels.infer(evidence, np.full((40, 40), 0.5, np.float32), 10, out)
    assert ((evidence > 0.5) != shape).mean() > 0.12
    assert ((out > 0.5) != shape).mean() < 0.03


@pytest.mark.parametrize(
    ("dtype", "row"),
    [
        *((kind, [1500, 0, 65535, 0, 250]) for kind in ("<u2", ">u2")),
        *((kind, [1.5, -1, np.inf, np.nan, 0.25]) for kind in ("<f4", ">f4", "f8")),
    ],
)
def test_a_depth_is_the_nearest_pixel_in_metres(kernels, dtype, row):
    metres, expected = buffer(7, 7), np.full((7, 7), np.nan)
    kernels.depths(np.array([row, row[::-1]], dtype), (-0.6, 1.0, -0.4, 0.5, 0.0, 0.0), metres)
    expected[:2, [1, 5]], expected[2:4, [5, 1]] = (1.5, 0.25), (1.5, 0.25)
    np.testing.assert_allclose(metres, expected, rtol=1e-6)


def test_a_tally_counts_the_whole_and_the_core(kernels):
    metres = np.full((5, 5), 9, np.float32)
    metres[0] = 1, 1, 2, np.nan, np.nan
    metres[1:4, 1:4] = [[2.25, 2.5, 1.75], [2.25, 2, 1], [np.nan, 9, 9]]
    assert kernels.depth_counts(metres, 1, 1.5, 3) == (22, 3, 8, 5, 2.25)
    assert np.isnan(kernels.depth_counts(metres, 1, 4, 5)[-1])


def test_a_hole_goes_with_most_of_its_neighbours(kernels):
    metres, cells = np.float32([[2] * 3 + [1] * 3 + [np.nan] * 3] * 9), buffer(9, 9)
    metres[[1, 4], [2, 3]] = np.nan
    kernels.depth_gate(metres, 1.5, 3, cells)
    assert cells.tolist() == [[1, 1, 1, 0, 0, 0, 0, 1, 1]] * 9
