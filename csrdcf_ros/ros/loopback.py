"""Keeps a demo's or a test's DDS traffic on this host, in a domain of its own."""

from __future__ import annotations

import os
import secrets

_OUTWARD = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
    "ROS_LOCALHOST_ONLY",
)


def stay_on_loopback() -> None:
    """Call before the first `rclpy.init`. Child processes inherit it."""
    for name in _OUTWARD:
        os.environ.pop(name, None)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    if "zenoh" in os.environ.get(
        "RMW_IMPLEMENTATION", ""
    ):  # it ignores all that, and needs a router
        os.environ["RMW_IMPLEMENTATION"] = "rmw_fastrtps_cpp"
    os.environ["ROS_DOMAIN_ID"] = str(20 + secrets.randbelow(80))
