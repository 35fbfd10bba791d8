"""Whether a place in an image shows anything that a tracker could hold on to."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.kernels.interface import buffer

_CELLS = 12  # along each side
_SAMPLES = 4  # along each side of a cell; their mean has little of the pixels' noise
_MARGIN = 1.25  # so that a plain object counts by its edge
_MIN_CONTRAST = 2.5  # grey levels of 255, root mean square; a sky has 0.6 to 2.4, targets 5 or more


def contrast(view: View, pose: Pose) -> float:
    """Of the channel that has most. A smooth gradient, such as the sky's, counts as none."""
    patch = buffer(3, _CELLS * _SAMPLES, _CELLS * _SAMPLES)
    view.fill(patch, pose.scaled(_MARGIN, _MARGIN))
    cells = patch.reshape(3, _CELLS, _SAMPLES, _CELLS, _SAMPLES).mean(axis=(2, 4)).reshape(3, -1).T
    y, x = np.indices((_CELLS, _CELLS)).reshape(2, -1)
    gradients = np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])
    smooth = gradients @ np.linalg.lstsq(gradients, cells, rcond=None)[0]
    return float((cells - smooth).std(axis=0).max())


def has_contrast(view: View, pose: Pose) -> bool:
    return contrast(view, pose) >= _MIN_CONTRAST
