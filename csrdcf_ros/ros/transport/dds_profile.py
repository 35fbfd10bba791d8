"""Gives Fast DDS a shared-memory segment that holds whole images."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

PROFILE = Path(__file__).parents[2] / "fastdds.xml"  # the build copies it from config
OLD_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
NEW_VARIABLE = "FASTDDS_DEFAULT_PROFILES_FILE"
_DEFAULT_FILES = "DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"
_SHARED_MEMORY = "/dev/shm"
_PROCESS_BYTES = 18 << 20  # for each process with the profile
_SPARE_BYTES = 14 << 20  # for those without it
_MAX_PROCESSES = 12  # that start together, and so all see the same free space


def profile_environment(publishes_images: bool = True) -> dict[str, str]:
    """What to set before `rclpy.init`: nothing, if the user has set up the transports.

    Only a publisher of images needs the segment. Where shared memory is short, as in Docker's
    64 MB, the other processes leave it to that one.
    """
    chosen = OLD_VARIABLE, NEW_VARIABLE, "FASTDDS_BUILTIN_TRANSPORTS"
    if any(map(os.environ.get, chosen)) or any(map(os.path.exists, _DEFAULT_FILES)):
        return {}
    needed = _SPARE_BYTES + _PROCESS_BYTES * (1 if publishes_images else _MAX_PROCESSES)
    if os.path.isdir(_SHARED_MEMORY) and shutil.disk_usage(_SHARED_MEMORY).free < needed:
        return {}
    is_old = os.environ.get("ROS_DISTRO", "jazzy") in ("humble", "iron", "jazzy")
    return {OLD_VARIABLE if is_old else NEW_VARIABLE: str(PROFILE.resolve())}
