"""Runs a node as a process, which ends cleanly on any signal that it can catch."""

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

_ENDINGS = ("SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGALRM", "SIGXCPU")


def steady_timer(node: Any, seconds: float, callback: Callable[[], None]) -> Any:
    """A timer that runs even while simulated time stands still."""
    return node.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def _share_heaps() -> None:
    """glibc reserves 64 MB for each of DDS's many threads, which a memory cap would count."""
    arena_max = -8
    with contextlib.suppress(OSError, AttributeError):  # another C library
        ctypes.CDLL("libc.so.6").mallopt(arena_max, 2)


def run(create_node: Callable[[], Any]) -> int:
    """Spin until a signal, or until a callback raises SystemExit. Give the exit code.

    A node's `halt`, if it has one, is called after an exception and before Ctrl-Z takes effect.
    """
    # Our own handlers leave the context alive, so that a node can still publish as it ends.
    signals: list[int] = []
    others = [getattr(signal, name) for name in (*_ENDINGS, "SIGTSTP")]
    heeded = [number for number in others if signal.getsignal(number) != signal.SIG_IGN]  # nohup
    for number in (signal.SIGINT, signal.SIGTERM, *heeded):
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
    halt = getattr(node, "halt", lambda: None)
    try:
        while not signals:
            try:
                executor.spin_once(timeout_sec=0.1)
            except Exception:  # such as a lifecycle request for a transition that does not exist
                halt()
                node.get_logger().error(traceback.format_exc(), throttle_duration_sec=5)
            if signal.SIGTSTP in signals:
                signals[:] = [number for number in signals if number != signal.SIGTSTP]
                halt()
                os.kill(os.getpid(), signal.SIGSTOP)
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
    return 0
