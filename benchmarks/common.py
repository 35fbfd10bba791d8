"""What the benchmarks share. Import it first: it holds every library to one thread."""

import os
import sys
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OPENCV_FFMPEG_THREADS"):
    os.environ[variable] = "1"
sys.path.append(str(Path(__file__).parents[1] / "test"))  # the planted scenes and the ROS rig

import cv2  # noqa: E402

from csrdcf_ros.evaluation.report import text_table  # noqa: E402
from csrdcf_ros.ros.transport.dds_profile import profile_environment  # noqa: E402
from csrdcf_ros.ros.transport.loopback import stay_on_loopback  # noqa: E402

cv2.setNumThreads(0)


def use_large_image_profile() -> None:
    """As our launch files do. Without it, the transport is so slow that it hides all else."""
    stay_on_loopback()
    os.environ.update(profile_environment())


def show(title: str, head: list[str], rows: list[list[object]]) -> None:
    cells = [[f"{v:.3g}" if isinstance(v, float) else str(v) for v in row] for row in rows]
    print(f"\n{title}\n\n{text_table([head, *cells])}", flush=True)
