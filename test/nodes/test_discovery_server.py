"""Behind a real Fast DDS discovery server, where a node sees only the topics that it uses."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from planted import START, compressed_depth, scene
from rig import FRAME_GAP, Ros, compressed_message
from sensor_msgs.msg import CompressedImage

from csrdcf_ros.ros.conversions.messages import to_header

PROFILE = """<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
<transport_descriptors><transport_descriptor><transport_id>loopback</transport_id><type>UDPv4</type>
<interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
</transport_descriptor></transport_descriptors>
<participant profile_name="p" is_default_profile="true"><rtps>
<userTransports><transport_id>loopback</transport_id></userTransports>
<useBuiltinTransports>false</useBuiltinTransports></rtps></participant></profiles>"""


@pytest.fixture
def served(tmp_path, monkeypatch, ros):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    server = shutil.which("fast-discovery-server", path=path)
    assert server, "fast-discovery-server is not installed"
    # From Fast DDS 3, the first argument is the number of a command, and 42 is the plain server.
    usage = subprocess.run([server, "-h"], capture_output=True, text=True, check=False)
    command = ["42"] if "command index" in usage.stdout + usage.stderr else []
    running = ros.run([server, *command, "-i", "0", "-l", "127.0.0.1", "-p", port])
    ros.until(lambda: "#### Server" in running.log or "Server is running" in running.log)
    (tmp_path / "loopback.xml").write_text(PROFILE)
    for name in ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"):
        monkeypatch.setenv(name, str(tmp_path / "loopback.xml"))
    monkeypatch.setenv("ROS_DISCOVERY_SERVER", f"127.0.0.1:{port}")
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SYSTEM_DEFAULT")
    return ros.folder


def test_compressed_depth_is_found_and_silence_is_not_blamed_on_the_driver(served):
    program = "import test_discovery_server as t, sys, pathlib; t.client(pathlib.Path(sys.argv[1]))"
    folders = os.pathsep.join(
        [str(Path(__file__).parent), str(Path(__file__).parents[1]), *sys.path]
    )
    subprocess.run(
        [sys.executable, "-c", program, served],
        env=os.environ | {"PYTHONPATH": folders},
        check=True,
        cwd=served,
    )


def client(folder):
    """In a process of its own, since Fast DDS reads its profile only once."""
    ros, image = Ros(folder), scene(START)
    try:
        alone = ros.launch("tracker_node")
        ros.until(lambda: "the discovery server hides" in alone.log)
        alone.stop()
        tracker = ros.tracker()
        tracker.begin(image, START)
        tracker.calibrate(image)
        depths = ros.publisher(CompressedImage, "depth/compressedDepth")
        message = compressed_message(*compressed_depth(np.full((48, 64), 2.5, np.float32)))

        def distance():
            message.header = to_header(tracker.stamp + FRAME_GAP, "optical")
            depths.publish(message)
            return tracker.send(image)[0].position.z

        ros.until(lambda: abs(distance() - 2.5) < 0.05)
    finally:
        ros.close()
