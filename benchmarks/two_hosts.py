"""A camera on one host and the tracker on another: two network namespaces and a cable. Needs root.

The namespaces are made here and have no other link, so nothing leaves this machine.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from common import show  # isort: split

from planted import START, walk, write_images
from rig import Process, Ros

from csrdcf_ros.msg import TargetBox, TrackArray
from csrdcf_ros.ros.conversions.messages import from_box, to_box
from csrdcf_ros.ros.transport.loopback import stay_on_loopback

SECONDS = 8


def ip(*words: str) -> None:
    subprocess.run(["ip", *words], check=True)


def received_bytes() -> int:
    return int(Path("/sys/class/net/cable/statistics/rx_bytes").read_text())


def on_tracker_host(camera_host: str, transport: str, folder: Path) -> None:
    images, boxes = walk(30)
    clip = write_images(folder / "clip", images + images[::-1], "{}.bmp")
    ros = Ros(folder)
    try:
        tracks = ros.listen(TrackArray, "csrdcf_tracker/tracks")
        ros.launch("tracker_node", image_transport=transport)
        ros.publisher(TargetBox, "csrdcf_tracker/init").publish(TargetBox(box=to_box(START)))
        settings = f"source:={clip}", "loop:=true", f"image_transport:={transport}"
        source = [
            sys.executable,
            "-m",
            "csrdcf_ros.ros.source_node",
            "--ros-args",
            "-r",
            f"__ns:={ros.namespace}",
        ]
        ros.run(
            [
                "ip",
                "netns",
                "exec",
                camera_host,
                *source,
                *(w for each in settings for w in ("-p", each)),
            ]
        )
        ros.until(lambda: len(tracks) > 10)
        tracks.clear()
        before, began = received_bytes(), time.monotonic()
        ros.spin(SECONDS)
        seconds = time.monotonic() - began
        megabits = (received_bytes() - before) * 8e-6 / seconds
        found = [from_box(each.tracks[0].box) for each in tracks]
        assert min(max(map(box.overlap, boxes)) for box in found) > 0.7, (
            "the track is off the target's path"
        )
        (folder / "row.json").write_text(json.dumps([transport, len(tracks) / seconds, megabits]))
    finally:
        ros.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inside", nargs=3, help=argparse.SUPPRESS)
    if inside := parser.parse_args().inside:
        on_tracker_host(inside[0], inside[1], Path(inside[2]))
        return
    stay_on_loopback()
    # Real hosts share no memory, and find each other by multicast.
    network = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
    camera, tracker = hosts = [f"csrdcf-{name}-{os.getpid()}" for name in ("camera", "tracker")]
    rows = []
    with ExitStack() as stack:
        for host in hosts:
            ip("netns", "add", host)
            stack.callback(ip, "netns", "delete", host)
        ip("-n", camera, "link", "add", "cable", "type", "veth", "peer", "cable", "netns", tracker)
        for number, host in enumerate(hosts, start=1):
            ip("-n", host, "address", "add", f"192.0.2.{number}/24", "dev", "cable")
            for link in ("lo", "cable"):
                ip("-n", host, "link", "set", link, "up")
        for transport in ("compressed", "raw"):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            script = [
                sys.executable,
                str(Path(__file__).resolve()),
                "--inside",
                camera,
                transport,
                str(folder),
            ]
            process = Process(
                ["ip", "netns", "exec", tracker, *script], folder, env=os.environ | network
            )
            assert process.popen.wait() == 0, process.log
            rows.append(json.loads((folder / "row.json").read_text()))
    show("640x480 at 30 Hz between two hosts", ["transport", "tracks a second", "Mbit/s"], rows)


if __name__ == "__main__":
    main()
