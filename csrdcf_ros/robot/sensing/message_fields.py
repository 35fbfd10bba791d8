"""Reads the messages that go with an image, whether rclpy or a bag's reader has made them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.ignore_mask import IgnoreMask
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.decoding.compressed_depth import decode_compressed_depth
from csrdcf_ros.media.decoding.raw import decode_raw
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.sensing.detection_buffer import Detection


def depth_pixels(image: Any) -> Array:
    """From an `Image`, or a `CompressedImage` of compressedDepth."""
    if hasattr(image, "format"):
        return decode_compressed_depth(image.data, image.format)
    return decode_raw(image).pixels


def from_ignore_mask(image: Any) -> IgnoreMask:
    return IgnoreMask(np.atleast_3d(decode_raw(image).pixels).any(axis=2))


def from_detection(detection: Any) -> Box:
    """The upright box around one that may be turned."""
    bbox = detection.bbox
    centre = bbox.center.position
    turn = bbox.center.theta
    turn = turn if math.isfinite(turn) else 0
    cos = abs(math.cos(turn))
    sin = abs(math.sin(turn))
    width = bbox.size_x
    height = bbox.size_y
    if min(width, height) > 0 and turn:
        width, height = cos * width + sin * height, sin * width + cos * height
    return Box.around(centre.x, centre.y, width, height)


def from_detections(array: Any) -> list[Detection]:
    """Each has the class and score of its best hypothesis."""
    detections = []
    for each in array.detections:
        best = max((r.hypothesis for r in each.results), key=lambda h: h.score, default=None)
        box = from_detection(each)
        detections.append(Detection(box, best.class_id, best.score) if best else Detection(box))
    return detections


def from_camera_info(info: Any, rectified: bool) -> Camera:
    view = Box(info.roi.x_offset, info.roi.y_offset, info.roi.width, info.roi.height)
    sensor = Box(0, 0, info.width, info.height)
    view = view if view.area else sensor
    binning = max(info.binning_x, 1), max(info.binning_y, 1)
    if rectified:
        projection = np.reshape(info.p, (3, 4))[:, :3].ravel().tolist()
        return Camera.calibrated(projection, "", [], view, binning, view == sensor)
    return Camera.calibrated(info.k, info.distortion_model, info.d, view, binning, view == sensor)
