"""Runs a node as a process, which ends cleanly on any signal that it can catch."""

from __future__ import annotations

import contextlib
import ctypes
import inspect
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any, TypeVar

import cv2
import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from csrdcf_ros.core.settings import Settings
from csrdcf_ros.ros.runtime.help import node_help
from csrdcf_ros.ros.transport.dds_profile import profile_environment

Result = TypeVar("Result")

_BACKGROUND = "csrdcf_background"
_LAST_REPLIES = 0.5  # seconds
_ENDINGS = ("SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGALRM", "SIGXCPU")
_MALLOC_OPTIONS = {
    -8: 2,  # M_ARENA_MAX: each of DDS's many threads would reserve 64 MB, which a memory cap counts
    # M_MMAP_THRESHOLD and M_TRIM_THRESHOLD: or each large frame is faulted in and given back.
    -3: 32 << 20,
    -1: 256 << 20,
}


def steady_timer(node: Any, seconds: float, callback: Callable[[], None]) -> Any:
    """A timer that runs even while simulated time stands still."""
    return node.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """On a thread that, unlike those of a pool, does not keep the process from ending."""
    outcome: Future[Result] = Future()

    def call() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=call, name=_BACKGROUND, daemon=True).start()
    return outcome


def _end() -> int:
    """Give the exit code. A thread that is still inside FFmpeg would crash Python's clean-up."""
    if any(each.name == _BACKGROUND for each in threading.enumerate()):
        sys.stdout.flush()
        os._exit(0)
    return 0


def _tune_heap() -> None:
    with contextlib.suppress(OSError, AttributeError):  # another C library
        for option, value in _MALLOC_OPTIONS.items():
            ctypes.CDLL("libc.so.6").mallopt(option, value)


def _wind_down(node: Any, executor: Any) -> None:
    if hasattr(node, "wind_down") and node.wind_down():
        deadline = time.monotonic() + _LAST_REPLIES
        while time.monotonic() < deadline:
            executor.spin_once(timeout_sec=0.05)


def run(
    create_node: Callable[[], Any], *settings: type[Settings], publishes_images: bool = False
) -> int:
    """Spin until a signal, or until a callback raises SystemExit. Give the exit code.

    A node's `halt`, if it has one, is called after an exception and before Ctrl-Z takes effect.
    Its `wind_down` is called before the end, and tells whether it has replies left to send.

    Args:
        settings: its parameters, for `--help`.
    """
    if {"--help", "-h"} & set(sys.argv[1:]):
        summary = inspect.getdoc(inspect.getmodule(create_node)) or ""
        print(node_help(Path(sys.argv[0]).stem, summary, settings))
        return 0
    # Our own handlers leave the context alive, so that a node can still publish as it ends.
    signals: list[int] = []
    others = [getattr(signal, name) for name in (*_ENDINGS, "SIGTSTP")]
    heeded = [number for number in others if signal.getsignal(number) != signal.SIG_IGN]  # nohup
    endings = {signal.SIGINT, signal.SIGTERM, *heeded} - {signal.SIGTSTP}
    for number in endings:  # a node may wait for a connection as it starts
        signal.signal(number, signal.default_int_handler)
    cv2.setNumThreads(0)
    _tune_heap()
    os.environ.update(profile_environment(publishes_images))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        node = create_node()
        for number in (*endings, *heeded):
            signal.signal(number, lambda received, _: signals.append(received))
    except KeyboardInterrupt:
        rclpy.try_shutdown()
        return _end()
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
        _wind_down(node, executor)
    finally:
        node.destroy_node()
        executor.shutdown(0)  # left to the collector at exit, it can print a traceback
        rclpy.try_shutdown()
    return _end()
