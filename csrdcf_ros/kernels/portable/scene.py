"""The whole picture in small: its blocks of colour, its optical flow, and the motion that fits."""

from __future__ import annotations

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import BLOCK, Array

_COLUMNS = 16
_ROWS = 12
_STEPS = 4
_DAMPING = 1e-4
_FAR = 1024
_SETTLED = 0.05


def shrink(
    patch: Array, fine: Array, coarse: Array, blocks: Array, pattern: Array, bytes: Array
) -> tuple[float, ...]:
    rows, columns, _ = blocks.shape
    blocks[:] = patch.reshape(3, rows, BLOCK, columns, BLOCK).mean(axis=(2, 4)).transpose(1, 2, 0)
    means = blocks.mean(axis=(0, 1))
    pattern[:] = (blocks - means).ravel()
    length = np.sqrt(np.vdot(pattern, pattern) + 1)
    pattern /= length
    bytes[:] = patch.clip(0, 255) + 0.5
    fine[0] = cv2.GaussianBlur(patch[1], (3, 3), 0, borderType=cv2.BORDER_REPLICATE)
    fine /= means[1] + 1
    coarse[0] = cv2.resize(fine[0], coarse.shape[:0:-1], interpolation=cv2.INTER_AREA)
    spread = abs(blocks - blocks[..., 1:2]).mean(axis=(0, 1)).max()
    return (*means.tolist(), float(spread), float(length / np.sqrt(pattern.size)))


def _windows(image: Array, corners: Array) -> Array:
    """(n, rows, columns) windows with a rim of one pixel."""
    xs = (corners[:, :1] + np.arange(-1, _COLUMNS + 1)).clip(0, image.shape[2] - 1)
    ys = (corners[:, 1:] + np.arange(-1, _ROWS + 1)).clip(0, image.shape[1] - 1)
    return image.take(ys[:, :, None] * image.shape[2] + xs[:, None])


def flow(old: Array, new: Array, x_step: float, y_step: float, matches: Array) -> None:
    unit = np.array([x_step, y_step], np.float32)
    corners = (matches[:, :2] / unit).astype(int) - (_COLUMNS // 2, _ROWS // 2)
    first = _windows(old, corners)
    steps = matches[:, 2:4] / unit
    slopes = first[:, 1:-1, 2:] - first[:, 1:-1, :-2], first[:, 2:, 1:-1] - first[:, :-2, 1:-1]
    slope = np.stack(slopes, axis=1).reshape(len(matches), 2, -1) / 2
    slope -= slope.mean(axis=2, keepdims=True)
    moments = slope @ slope.swapaxes(1, 2) + _DAMPING * np.eye(2)
    solver = np.linalg.inv(moments) @ slope
    moving = np.ones((len(matches), 1), bool)
    for _ in range(_STEPS):
        whole, share = np.divmod(steps.clip(-_FAR, _FAR), 1)
        moved = _windows(new, corners + whole.astype(int))
        u, v = share.T[..., None, None]
        moved = moved[:, 1:, 1:-1] * (1 - u) + moved[:, 1:, 2:] * u
        error = moved[:, :-1] * (1 - v) + moved[:, 1:] * v - first[:, 1:-1, 1:-1]
        change = (solver @ error.reshape(len(matches), -1, 1))[..., 0] * moving
        steps = whole + share - change
        moving = np.linalg.norm(change, axis=1, keepdims=True) >= _SETTLED
        if not moving.any():
            break
    matches[:, 2:4] = steps * unit
    matches[:, 4] = np.linalg.eigvalsh(moments)[:, 0] / (_COLUMNS * _ROWS)


def _least_squares(points: Array, steps: Array) -> tuple[Array, Array]:
    """Along the first axis: the factor and the offset that give the points' steps."""
    middle = points.mean(axis=0)
    arms = points - middle
    factor = (arms.conj() * steps).sum(axis=0) / ((abs(arms) ** 2).sum(axis=0) + 1e-6)
    return factor, steps.mean(axis=0) - factor * middle


def consensus(matches: Array, least_texture: float, tolerance: float) -> tuple[float, ...]:
    points, steps = matches[matches[:, 4] > least_texture, :4].astype(float).view(complex).T
    could = len(points)
    if not could:
        return 0, 0, 1.0, 0.0, 0.0, 0.0
    ones = np.arange(could).repeat(2)
    pairs = np.array([ones, (ones + [could // 2, could // 3] * could) % could])
    factors, offsets = _least_squares(points[pairs], steps[pairs])
    errors = np.minimum(abs(factors[:, None] * points + offsets[:, None] - steps), tolerance)
    agree = errors[(errors**2).sum(axis=1).argmin()] < tolerance
    factor, offset = map(complex, _least_squares(points[agree], steps[agree]))
    return int(agree.sum()), could, 1 + factor.real, factor.imag, offset.real, offset.imag
