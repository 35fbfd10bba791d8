"""Runs a node as a process, which ends cleanly on Ctrl-C and SIGTERM."""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import sys
import traceback
from collections.abc import Callable
from typing import Any

import cv2
import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from csrdcf_ros.ros.dds_profile import profile_environment


def steady_timer(node: Any, seconds: float, callback: Callable[[], None]) -> Any:
    """A timer that runs even while simulated time stands still."""
    return node.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def _share_heaps() -> None:
    """glibc reserves 64 MB for each of DDS's many threads, which a memory cap would count."""
    arena_max = -8
    with contextlib.suppress(OSError, AttributeError):  # another C library
        ctypes.CDLL("libc.so.6").mallopt(arena_max, 2)


def run(create_node: Callable[[], Any]) -> int:
    """Spin until a signal, or until a callback raises SystemExit. Give the exit code."""
    # Our own handlers leave the context alive, so that a node can still publish as it ends.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    cv2.setNumThreads(0)
    _share_heaps()
    os.environ.update(profile_environment())
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        node = create_node()
    except (ValueError, OSError, RuntimeError) as error:  # rcl's errors are RuntimeErrors
        print(f"cannot start: {error}", file=sys.stderr)
        return 1
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while not signals:
            try:
                executor.spin_once(timeout_sec=0.1)
            except Exception:  # such as a lifecycle request for a transition that does not exist
                node.get_logger().error(traceback.format_exc(), throttle_duration_sec=5)
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
    return 0
