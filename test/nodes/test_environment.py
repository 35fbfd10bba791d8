"""What we leave in the environment of the programs that we start."""

import os
import subprocess
import sys
from unittest import mock

from csrdcf_ros.ros.transport.loopback import stay_on_loopback

AS_OPENCV_DOES = """
import os
from csrdcf_ros.ros.runtime.qt_environment import undo_opencv
os.environ["QT_QPA_PLATFORM_PLUGIN_PATH"] = "/site/cv2/qt/plugins"
os.environ["QT_QPA_FONTDIR"] = "/site/cv2/qt/fonts"
os.environ["LD_LIBRARY_PATH"] = "/site/cv2/../../lib64:/mine"
undo_opencv()
print(*map(os.environ.get, ["QT_QPA_PLATFORM_PLUGIN_PATH", "QT_QPA_FONTDIR", "LD_LIBRARY_PATH"]))
"""


def test_opencvs_qt_is_taken_out_and_the_users_settings_come_back():
    given = {name: value for name, value in os.environ.items() if not name.startswith("QT_")}
    given["QT_QPA_FONTDIR"] = "/fonts"
    printed = subprocess.check_output([sys.executable, "-c", AS_OPENCV_DOES], env=given, text=True)
    assert printed.split() == ["None", "/fonts", "/mine"]


def test_the_demo_does_not_count_on_a_zenoh_router():
    with mock.patch.dict(os.environ, RMW_IMPLEMENTATION="rmw_zenoh_cpp"):
        stay_on_loopback()
        assert os.environ["RMW_IMPLEMENTATION"] == "rmw_fastrtps_cpp"


def test_no_variable_that_leads_off_this_host_is_left():
    outward = dict.fromkeys(["ROS2_EASY_MODE", "FASTDDS_ENVIRONMENT_FILE", "ROS_STATIC_PEERS"], "x")
    with mock.patch.dict(os.environ, outward):
        stay_on_loopback()
        assert os.environ.keys().isdisjoint(outward)
