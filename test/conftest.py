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


@pytest.fixture(autouse=True)
def no_prepared_model(request, monkeypatch, tmp_path_factory):
    """Commands use the verifier if they find its model, which only the tests that need it may."""
    if request.path.parent.name not in ("model", "external"):
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture(autouse=True)
def usual_priority():
    """As root, the AV1 encoder makes its caller a real-time thread, which starves other nodes."""
    yield
    os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


@pytest.fixture
def ros(tmp_path):
    from rig import Ros

    ros = Ros(tmp_path)
    yield ros
    ros.close()


@pytest.fixture
def tracker(ros):
    return ros.tracker()
