"""Keeps a demo's or a test's DDS traffic on this host, in a domain of its own."""

from __future__ import annotations

import os
import secrets

from csrdcf_ros.ros.transport.dds_profile import NEW_VARIABLE, OLD_VARIABLE

_OUTWARD = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS2_EASY_MODE",
    "FASTDDS_ENVIRONMENT_FILE",
    OLD_VARIABLE,
    NEW_VARIABLE,
    "CYCLONEDDS_URI",
    "ROS_LOCALHOST_ONLY",
)


def stay_on_loopback() -> None:
    """Call before the first `rclpy.init`. Child processes inherit it."""
    for name in _OUTWARD:
        os.environ.pop(name, None)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["SKIP_DEFAULT_XML_FILE"] = "1"  # a profile in the working folder may name peers
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    # Zenoh ignores all that, and needs a router.
    if "zenoh" in os.environ.get("RMW_IMPLEMENTATION", ""):
        os.environ["RMW_IMPLEMENTATION"] = "rmw_fastrtps_cpp"
    os.environ["ROS_DOMAIN_ID"] = str(20 + secrets.randbelow(80))
