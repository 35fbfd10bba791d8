"""Gives Fast DDS a shared-memory segment that holds whole images."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

PROFILE = Path(__file__).parents[1] / "fastdds.xml"  # the build copies it from config
OLD_VARIABLE, NEW_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
_DEFAULT_FILES = "DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"
_SHARED_MEMORY, _ROOM = "/dev/shm", 32 << 20


def profile_environment() -> dict[str, str]:
    """What to set before `rclpy.init`: nothing, if the user has set up the transports."""
    chosen = OLD_VARIABLE, NEW_VARIABLE, "FASTDDS_BUILTIN_TRANSPORTS"
    if any(map(os.environ.get, chosen)) or any(map(os.path.exists, _DEFAULT_FILES)):
        return {}
    if os.path.isdir(_SHARED_MEMORY) and shutil.disk_usage(_SHARED_MEMORY).free < _ROOM:
        return {}
    is_old = os.environ.get("ROS_DISTRO", "jazzy") in ("humble", "iron", "jazzy")
    return {OLD_VARIABLE if is_old else NEW_VARIABLE: str(PROFILE.resolve())}
