"""Frames as the tracker reads them: in place, converting only the pixels that it samples."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.ignore_mask import IgnoreMask
from csrdcf_ros.kernels.interface import Array, Kernels, Warp

MAX_SIDE = 32_000
MAX_PIXELS = 1 << 26  # twice an 8K frame
LUMA = np.array([[0.114, 0.587, 0.299]], np.float32)
_Value = TypeVar("_Value")


def check_size(width: int, height: int) -> None:
    """Refuse an empty image, or one past the limits."""
    if width < 1 or height < 1:
        raise ValueError(f"the image is empty ({width}x{height})")
    if max(width, height) > MAX_SIDE or width * height > MAX_PIXELS:
        raise ValueError(
            f"the {width}x{height} image is past the limit of {MAX_PIXELS:,} pixels "
            f"and {MAX_SIDE:,} a side"
        )


class Frame:
    """A grey, BGR or BGRA array of 8-bit, 16-bit or float pixels. It is not copied."""

    def __init__(self, pixels: Array) -> None:
        if not isinstance(pixels, np.ndarray):
            raise ValueError(f"the frame is a {type(pixels).__name__}; expected a NumPy array")
        if pixels.ndim == 3 and pixels.shape[2] in (1, 4):
            pixels = pixels[..., 0] if pixels.shape[2] == 1 else pixels[..., :3]
        if pixels.ndim < 2 or pixels.shape[2:] not in ((), (3,)):
            raise ValueError(
                f"the frame has shape {pixels.shape}; expected (height, width) "
                "or (height, width, 1, 3 or 4)"
            )
        self.height: int = pixels.shape[0]
        self.width: int = pixels.shape[1]
        check_size(self.width, self.height)
        if pixels.dtype.char not in "BHf" and pixels.dtype != np.float64:
            if pixels.dtype.kind not in "iuf":
                raise ValueError(f"the frame is of {pixels.dtype}; expected integers or floats")
            with np.errstate(over="ignore"):
                pixels = pixels.astype(np.float32)
        self.pixels: Array = pixels
        self._derived: dict[Hashable, Any] = {}
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_derived": {}, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"_lock": threading.Lock()}

    def once(self, key: Hashable, derive: Callable[[], _Value]) -> _Value:
        """Work something out for the first tracker that asks, and keep it for the others."""
        with self._lock:
            if key not in self._derived:
                self._derived[key] = derive()
            return self._derived[key]

    def sample(self, kernels: Kernels, warp: Warp, gain: float, offset: float, out: Array) -> None:
        """Fill a grey or colour patch."""
        kernels.sample(self.pixels, warp, gain, offset, out)


class ReducedFrame(Frame):
    """A frame of this `size`, each of whose `pixels` stands for a square of so many."""

    def __init__(self, pixels: Array, reduction: int, size: tuple[int, int]) -> None:
        super().__init__(pixels)
        self.width, self.height = size
        middle = (reduction - 1) / 2
        self._plane = Plane(self.pixels, middle, middle, reduction, reduction)

    def sample(self, kernels: Kernels, warp: Warp, gain: float, offset: float, out: Array) -> None:
        kernels.sample(self.pixels, self._plane.own(warp), gain, offset, out)


class Plane(NamedTuple):
    """One component of a frame. Its pixel (0, 0) lies at (x, y), and the next ones a step on."""

    pixels: Array
    x: float = 0.0
    y: float = 0.0
    x_step: int = 1
    y_step: int = 1

    def own(self, warp: Warp) -> Warp:
        """A warp of the frame, in this plane's pixels."""
        left, x_step, top, y_step, x_skew, y_skew = warp
        _, x, y, dx, dy = self
        return (left - x) / dx, x_step / dx, (top - y) / dy, y_step / dy, x_skew / dx, y_skew / dy


class PlanarFrame(Frame):
    """A frame whose colours are a linear mix of planes, such as YUV or a Bayer mosaic.

    Args:
        pixels: a full-size grey array, which gives the frame's size and range of values.
        mix: (3, planes + 1) weights for blue, green and red; the last column is a constant.
    """

    def __init__(self, pixels: Array, planes: Sequence[Plane], mix: Array) -> None:
        super().__init__(pixels)
        self._planes = planes
        self._mix = mix

    def sample(self, kernels: Kernels, warp: Warp, gain: float, offset: float, out: Array) -> None:
        parts = np.empty((len(self._planes), 1, *out.shape[1:]), np.float32)
        for plane, part in zip(self._planes, parts, strict=True):
            kernels.sample(plane.pixels, plane.own(warp), gain, offset, part)
        mix = self._mix if len(out) == 3 else LUMA @ self._mix
        np.einsum("cp,pyx->cyx", mix[:, :-1], parts[:, 0], out=out)
        out += mix[:, -1, None, None]
        np.clip(out, 0, 255, out=out)


class View(NamedTuple):
    """A frame with the gain and offset that bring it to 0..255."""

    frame: Frame
    kernels: Kernels
    gain: float
    offset: float
    tint: Array | None = None  # (3, 1, 1) further gains for blue, green and red
    ignored: IgnoreMask | None = None

    def fill(self, patch: Array, area: Pose) -> None:
        self.sample(area.warp(patch.shape[2], patch.shape[1]), patch)

    def sample(self, warp: Warp, patch: Array) -> None:
        self.frame.sample(self.kernels, warp, self.gain, self.offset, patch)
        if self.ignored:
            self.ignored.erase(self.kernels, warp, patch)
        if self.tint is not None:
            patch *= self.tint if len(patch) == 3 else self.tint[1]
            np.minimum(patch, 255, out=patch)


def as_frame(frame: Frame | Array) -> Frame:
    return frame if isinstance(frame, Frame) else Frame(frame)
