"""No test is ever skipped: a folder runs in full, and fails on a missing part, or is not chosen.

`real` needs CSRDCF_SEQUENCES. `external` (a full ROS 2 install), `optional` (message packages that
have no wheel), `browser` (Chromium), `model` (the verifier's, and PyTorch) and `extras` (cv_bridge,
got10k, vot-toolkit and a screen) run only when they are named on the command line.
"""

import os
from pathlib import Path

import pytest
from hypothesis import settings

from csrdcf_ros.ros.transport.loopback import stay_on_loopback

stay_on_loopback()
settings.register_profile("quick", max_examples=60, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

collect_ignore = [
    "browser",
    "external",
    "extras",
    "model",
    "optional",
    *([] if os.environ.get("CSRDCF_SEQUENCES") else ["real"]),
]


@pytest.fixture(scope="session")
def sequences():
    folder = Path(os.environ["CSRDCF_SEQUENCES"]).resolve()
    assert (folder / "otb_Crossing").is_dir(), f"{folder} does not hold the sequences"
    return folder


@pytest.fixture
def ros(tmp_path):
    from rig import Ros

    ros = Ros(tmp_path)
    yield ros
    ros.close()


@pytest.fixture
def tracker(ros):
    return ros.tracker()
