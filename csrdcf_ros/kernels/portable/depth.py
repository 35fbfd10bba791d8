"""Reads a depth image on a grid, and sorts the points by a range of depths."""

from __future__ import annotations

import math

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import Array, Warp


def depths(image: Array, warp: Warp, out: Array) -> None:
    x, x_step, y, y_step, x_skew, y_skew = warp
    steps = np.arange(len(out))
    xs = x + 0.5 + steps * x_step + steps[:, None] * x_skew
    ys = y + 0.5 + steps * y_skew + steps[:, None] * y_step
    inside = (xs >= 0) & (xs < image.shape[1]) & (ys >= 0) & (ys < image.shape[0])
    out.fill(0)
    with np.errstate(over="ignore"):
        out[inside] = image[ys[inside].astype(int), xs[inside].astype(int)]
    unit, most = (0.001, 65535) if image.dtype.kind == "u" else (1, math.inf)
    out[:] = np.where((out > 0) & (out < most), out * np.float32(unit), np.nan)


def depth_counts(metres: Array, rim: int, near: float, far: float) -> tuple[float, ...]:
    core = metres[rim : len(metres) - rim, rim : len(metres) - rim]
    own = np.sort(core[(core > near) & (core < far)])
    counts = (int(np.count_nonzero(each)) for each in (metres > 0, metres <= near, core > 0))
    return *counts, len(own), float(own[len(own) // 2]) if len(own) else math.nan


def depth_gate(metres: Array, near: float, far: float, out: Array) -> None:
    own = (metres > near) & (metres < far)
    votes = np.subtract(own, (metres > 0) & ~own, dtype=np.float32)
    around = cv2.boxFilter(votes, -1, (3, 3), normalize=False, borderType=cv2.BORDER_CONSTANT)
    out[:] = np.where(votes, votes, around) >= 0
