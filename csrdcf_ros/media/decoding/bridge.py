"""Falls back on cv_bridge, where it imports, for an encoding that our own decoder does not know."""

from __future__ import annotations

import contextlib
import functools
import importlib
import io
from typing import Any

import numpy as np

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.decoding.raw import RawImage, UnknownEncodingError, decode_raw


@functools.cache
def _bridge() -> Any:
    try:
        with contextlib.redirect_stderr(io.StringIO()):
            return importlib.import_module("cv_bridge").CvBridge()
    except Exception:  # absent, or built for another NumPy
        return None


def decode_image(message: RawImage, override: str = "") -> Frame:
    try:
        return decode_raw(message, override)
    except UnknownEncodingError:
        bridge = _bridge()
        if bridge is not None:
            with contextlib.suppress(Exception):  # its errors differ from build to build
                return Frame(bridge.imgmsg_to_cv2(message, "bgr8"))
            with contextlib.suppress(Exception):  # a bare type, such as 8UC2, has no colours
                return Frame(np.atleast_3d(bridge.imgmsg_to_cv2(message))[..., 0])
        raise
