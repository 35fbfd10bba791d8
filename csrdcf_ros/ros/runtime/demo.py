"""Plays a video through a source node and a tracker node, each in a process of its own."""

from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.result import TrackResult
from csrdcf_ros.msg import TargetBox, TrackArray
from csrdcf_ros.ros.conversions.messages import from_track, nanoseconds, to_box
from csrdcf_ros.ros.conversions.verification import ANSWERS
from csrdcf_ros.ros.transport.loopback import stay_on_loopback

_TIMEOUT = 30.0
_BOX_REPEATS = 3


def node_command(executable: str, **parameters: Any) -> list[str]:
    """The command for one of our nodes. A value is quoted, so that YAML leaves a path as text."""
    pairs = [
        f"{name}:={json.dumps(value, ensure_ascii=False)}" for name, value in parameters.items()
    ]
    options = [word for pair in pairs for word in ("-p", pair)]
    return [sys.executable, "-m", f"csrdcf_ros.ros.{executable}", "--ros-args", *options]


@contextlib.contextmanager
def _running(executable: str, **parameters: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(node_command(executable, **parameters)) as process:
        try:
            yield process
        finally:
            process.terminate()


def serve_page(source: str, port: int, verify: bool = False) -> None:
    """Run until a KeyboardInterrupt, or until a node ends."""
    stay_on_loopback()
    nodes = [
        _running("web_node", port=port),
        _running("tracker_node", preset="verified" if verify else "default", verify=verify),
        _running("source_node", source=source, loop=True),
        *[_running("verifier_node")] * verify,
    ]
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        processes = [stack.enter_context(each) for each in nodes]
        while all(process.poll() is None for process in processes):
            time.sleep(0.2)
        raise ValueError("a node has ended; see its message above")


def track_over_ros(
    source: str, box: Box, progress: Callable[[], object], verify: bool
) -> dict[int, TrackResult]:
    """Give the result of each frame that was tracked, by the source's stamp in nanoseconds."""
    stay_on_loopback()
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("csrdcf_demo")
    results = {}

    def on_tracks(tracks: TrackArray) -> None:
        if tracks.tracks:
            results[nanoseconds(tracks.header.stamp)] = from_track(tracks.tracks[0]).result
            progress()

    def spin_until(done: Callable[[], object], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not done() and time.monotonic() < deadline:
            rclpy.spin_once(node, timeout_sec=0.05)
        return bool(done())

    node.create_subscription(TrackArray, "csrdcf_tracker/tracks", on_tracks, 100)
    boxes = node.create_publisher(TargetBox, "csrdcf_tracker/init", 1)
    try:
        with contextlib.ExitStack() as stack:
            stack.enter_context(_running("tracker_node", camera_timeout=_TIMEOUT, verify=verify))
            if verify:
                stack.enter_context(_running("verifier_node"))
                if not spin_until(lambda: node.count_publishers(ANSWERS), _TIMEOUT):
                    raise ValueError("the verifier node did not start")
            # The box waits for the first frame. A new subscription may miss one, so it is repeated.
            if not spin_until(boxes.get_subscription_count, _TIMEOUT):
                raise ValueError("the tracker node did not start")
            for _ in range(_BOX_REPEATS):
                boxes.publish(TargetBox(box=to_box(box)))
                spin_until(lambda: False, 0.2)
            with _running("source_node", source=source, stamps="source") as player:
                spin_until(lambda: player.poll() is not None, float("inf"))
            spin_until(lambda: False, 0.3)
    finally:
        node.destroy_node()
        rclpy.shutdown()
    return results
