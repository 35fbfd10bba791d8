"""The targets in the fixed frame, as messages."""

from __future__ import annotations

from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3
from nav_msgs.msg import Odometry

from csrdcf_ros import msg
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.gimbal.predictions import Prediction
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.robot.world.world_track import Estimate
from csrdcf_ros.ros.conversions.messages import to_xyz

_UNKNOWN = 1e6  # the variance of an angle: the tracker does not know which way a target faces


def to_estimates(reports: list[Report], header: Any) -> Any:
    estimates = [_to_estimate(each.id, each.estimate) for each in reports if each.estimate]
    return msg.EstimateArray(header=header, estimates=estimates)


def to_odometry(estimate: Estimate, header: Any) -> Odometry:
    """The twist is in the child frame, so that is the fixed frame too."""
    odometry = Odometry(header=header, child_frame_id=header.frame_id)
    odometry.pose.pose.position = to_xyz(Point, estimate.position)
    odometry.pose.covariance = _with_angles(estimate.position_covariance)
    odometry.twist.twist.linear = to_xyz(Vector3, estimate.velocity)
    odometry.twist.covariance = _with_angles(estimate.velocity_covariance)
    return odometry


def predictions_in(array: Any) -> dict[str, Prediction]:
    return {
        each.id: Prediction((each.bearing.x, each.bearing.y, each.bearing.z), each.unseen)
        for each in array.estimates
    }


def _to_estimate(id: str, estimate: Estimate) -> Any:
    return msg.Estimate(
        id=id,
        position=to_xyz(Point, estimate.position),
        position_covariance=estimate.position_covariance.ravel(),
        velocity=to_xyz(Vector3, estimate.velocity),
        velocity_covariance=estimate.velocity_covariance.ravel(),
        unseen=estimate.unseen,
        bearing=to_xyz(Vector3, estimate.bearing),
    )


def _with_angles(covariance: Array) -> Array:
    whole = _UNKNOWN * np.eye(6)
    whole[:3, :3] = covariance
    return whole.ravel()
