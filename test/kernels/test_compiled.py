"""The compiled kernels agree with NumPy's, and nothing that Python can pass crashes them."""

import contextlib
import subprocess
import sys
from types import NoneType
from typing import get_type_hints

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kernel_calls import calls

from csrdcf_ros.kernels import compiled_backends, load_kernels
from csrdcf_ros.kernels.interface import Kernels, buffer

NUMPY, COMPILED = load_kernels("numpy"), compiled_backends()
NAMES = [name for name in vars(Kernels) if not name.startswith("_")]
WILD = [np.nan, np.inf, -np.inf, 3e38, -3e38, 1e10, -1.0, 1e-42]
each_backend = pytest.mark.parametrize("kernels", COMPILED.values(), ids=COMPILED)
each_kernel = pytest.mark.parametrize("name", NAMES)


def results(kernels, name, grid):
    arguments, written = calls(kernels, grid)[name]
    returned = getattr(kernels, name)(*arguments)
    arrays = [arguments[place] for place in written] + [np.array(returned)] * bool(returned)
    if kernels is NUMPY and name in ("transform", "shift", "learn_filter"):
        arrays[0] = arrays[0].reshape(grid, -1, 32, 2).swapaxes(2, 3)  # it interleaves the parts
    return arrays


@each_backend
@each_kernel
@pytest.mark.parametrize("grid", [24, 50])
def test_compiled_equals_numpy(kernels, name, grid):
    for ours, expected in zip(
        results(kernels, name, grid), results(NUMPY, name, grid), strict=True
    ):
        tolerance = 0.51 if name == "sample" else 1e-4 * abs(expected).max()  # OpenCV rounds
        # A gradient on the very border of two orientations may go to either.
        allowed = 0.002 if "features" in name else 0
        assert (abs(ours - expected.astype(float)) > tolerance).mean() <= allowed


@each_backend
@each_kernel
def test_no_value_crashes_a_kernel(kernels, name):
    random = np.random.default_rng(1)
    for share in (0.01, 0.5, 1):
        arguments, _ = calls(kernels)[name]
        for place, value in enumerate(arguments):
            if isinstance(value, np.ndarray):
                wild = random.choice(
                    WILD if value.dtype.kind == "f" else [255, 65535, 32768], value.shape
                )
                chosen = random.random(value.shape) < share
                value[chosen] = wild[chosen].astype(value.dtype)
            elif isinstance(value, float):
                arguments[place] = float(random.choice(WILD))
        returned = getattr(kernels, name)(*arguments)
        assert (returned is None) == (get_type_hints(getattr(Kernels, name))["return"] is NoneType)


@each_backend
@each_kernel
def test_a_wrong_array_is_refused(kernels, name):
    arguments, written = calls(kernels)[name]
    for place, value in enumerate(arguments):
        if not isinstance(value, np.ndarray):
            continue
        wrong = [None, value[:0], np.zeros(value.shape, np.int64)]
        if (name, place) not in (("sample", 0), ("depths", 0)):
            unaligned = np.frombuffer(bytearray(value.nbytes + 1), value.dtype, offset=1)
            wrong += [value[::-1]] * (len(value) > 1)
            if value.itemsize > 1:
                wrong += [value.astype(value.dtype.newbyteorder()), unaligned.reshape(value.shape)]
        if place in written:
            wrong.append(np.frombuffer(value.tobytes(), value.dtype).reshape(value.shape))
        for each in wrong[(name, place) == ("learn_filter", 3) :]:
            with pytest.raises((ValueError, TypeError, BufferError)):
                getattr(kernels, name)(*arguments[:place], each, *arguments[place + 1 :])
        # Some other shapes are sound. The sanitizers watch what happens to those.
        for axis in range(value.ndim):
            for side in {1, 2, value.shape[axis] - 1, value.shape[axis] + 4}:
                other = np.resize(value, (*value.shape[:axis], side, *value.shape[axis + 1 :]))
                with contextlib.suppress(ValueError):
                    getattr(kernels, name)(*arguments[:place], other, *arguments[place + 1 :])


@each_backend
@settings(max_examples=300)
@given(
    shape=st.tuples(st.integers(1, 9), st.integers(1, 9), st.sampled_from([1, 3, 4])),
    dtype=st.sampled_from(["u1", "u1", "<u2", ">u2", "f4", "f8"]),
    steps=st.tuples(*[st.sampled_from([1, 1, -1, 2])] * 2, st.sampled_from([1, -1])),
    warp=st.tuples(*[st.floats(width=32) | st.floats(-9, 9, width=32) | st.just(0.0)] * 6),
    out=st.tuples(st.sampled_from([1, 3]), st.integers(1, 40), st.integers(1, 40)),
)
def test_sampling_stays_inside_any_image(kernels, shape, dtype, steps, warp, out):
    image = np.full(shape, 77, dtype)[:: steps[0], :: steps[1], :3][..., :: steps[2]]
    patch = buffer(*out)
    kernels.sample(image, warp, 1.0, 0.0, patch)
    np.testing.assert_allclose(patch, 77, atol=1e-3)


@each_backend
@settings(max_examples=300)
@given(
    shape=st.tuples(st.integers(1, 9), st.integers(1, 9)),
    dtype=st.sampled_from(["<u2", ">u2", "<f4", ">f4", "f8"]),
    steps=st.tuples(*[st.sampled_from([1, -1, 2])] * 2),
    warp=st.tuples(*[st.floats() | st.integers(-40, 40).map(lambda n: n / 8)] * 6),
)
def test_depths_are_pixels_of_any_image_or_unknown(kernels, shape, dtype, steps, warp):
    image = np.full(shape, 2000 if "u" in dtype else 2, dtype)[:: steps[0], :: steps[1]]
    metres = buffer(5, 5)
    kernels.depths(image, warp, metres)
    np.testing.assert_allclose(metres[~np.isnan(metres)], 2, rtol=1e-6)


def test_without_the_extension_it_tracks_and_says_so_once():
    program = """
import sys, numpy as np
sys.modules["csrdcf_ros.kernels._compiled"] = None
from csrdcf_ros import Tracker
image = np.random.default_rng(0).integers(0, 255, (90, 90, 3), np.uint8)
for tracker in (Tracker(), Tracker()):
    tracker.init(image, (30, 30, 30, 30))
    print(round(tracker.update(np.roll(image, 4, 1)).box.centre[0] / 2))
"""
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert [int(word) for word in run.stdout.split()] == pytest.approx([24.5, 24.5], abs=0.5)
    assert run.stderr.count("slower") == 1
