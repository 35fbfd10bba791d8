"""Pictures of frames, tracks and the tracker's working data."""

from __future__ import annotations

from collections.abc import Mapping

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import GREY, Array

STATE_COLOURS = {  # blue, green, red
    TrackState.TRACKING: (80, 220, 60),
    TrackState.UNCERTAIN: (0, 190, 255),
    TrackState.LOST: (60, 60, 240),
}
_TILE = 512
_MAP_SIDE = 256


def render(frame: Frame, levels: Normalisation, size: tuple[int, int] | None = None) -> Array:
    """A new 8-bit BGR image of any frame, at its own size or at (width, height)."""
    width, height = size or (frame.width, frame.height)
    if size is None and type(frame) is Frame and frame.pixels.dtype == np.uint8:
        grey = frame.pixels.ndim == 2
        return cv2.cvtColor(frame.pixels, cv2.COLOR_GRAY2BGR) if grey else frame.pixels.copy()
    kernels = load_kernels()
    gain, offset = levels.follow(frame)
    whole = Pose(frame.width / 2, frame.height / 2, frame.width, frame.height)
    x, x_step, y, y_step, _, _ = whole.warp(width, height)
    image = np.empty((height, width, 3), np.uint8)
    for top in range(0, height, _TILE):
        for left in range(0, width, _TILE):
            tile = image[top : top + _TILE, left : left + _TILE]
            patch = np.empty((3, *tile.shape[:2]), np.float32)
            warp = x + x_step * left, x_step, y + y_step * top, y_step, 0.0, 0.0
            frame.sample(kernels, warp, gain, offset, patch)
            tile[:] = cv2.merge(list((patch + 0.5).astype(np.uint8)))
    return image


def draw_tracks(image: Array, results: Mapping[str, TrackResult], zoom: float = 1.0) -> Array:
    """Draw each box, coloured by its state, onto the image, which is `zoom` times the frame."""
    weight = max(1, round(image.shape[1] / 500))
    for name, result in results.items():
        x, y, width, height = (round(value * zoom) for value in result.box)
        colour = STATE_COLOURS[result.state]
        cv2.rectangle(image, (x, y), (x + width - 1, y + height - 1), colour, weight + 1)
        label = f"{name} {result.state.name} {result.confidence:.2f}".strip()
        font = cv2.FONT_HERSHEY_SIMPLEX, 0.45 * weight
        (across, up), below = cv2.getTextSize(label, *font, weight)
        left = max(min(x, image.shape[1] - across), 0)
        base = max(y - below - weight, up + 2)
        cv2.rectangle(image, (left, base - up - 2), (left + across, base + below), colour, -1)
        cv2.putText(image, label, (left, base), *font, (0, 0, 0), weight, cv2.LINE_AA)
    return image


def _enlarged(values: Array) -> Array:
    levels = (np.clip(values, 0, 1) * 255).astype(np.uint8)
    return cv2.resize(levels, (_MAP_SIDE, _MAP_SIDE), interpolation=cv2.INTER_NEAREST)


def draw_reliability_map(patch: Array, mask: Array) -> Array:
    """The search region, dimmed wherever the filter may not look."""
    pixels = np.broadcast_to(patch, (3, *patch.shape[1:])).transpose(1, 2, 0)
    shade = np.where(_enlarged(mask) > 0, 1.0, 0.3)[..., None]
    return (_enlarged(pixels / 255) * shade).astype(np.uint8)


def draw_response(response: Array) -> Array:
    return cv2.applyColorMap(_enlarged(response / max(response.max(), 1e-9)), cv2.COLORMAP_INFERNO)


def draw_channel_weights(weights: Array) -> Array:
    """One bar for each channel: gradients in blue, grey in white, colour names in orange."""
    image = np.zeros((128, 8 * len(weights), 3), np.uint8)
    for channel, weight in enumerate(weights / max(weights.max(), 1e-9)):
        colour = (
            (230, 150, 60) if channel < GREY else (255,) * 3 if channel == GREY else (40, 150, 250)
        )
        image[128 - round(float(weight) * 124) :, 8 * channel + 1 : 8 * channel + 7] = colour
    return image
