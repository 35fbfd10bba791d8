"""Tells the log and `/diagnostics` why a controller stands still, and what else is amiss."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from csrdcf_ros.robot.control.controller import Controller
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.tracking.health import Throttle
from csrdcf_ros.ros.diagnostics.tracker_status import OK, WARN, status, status_array
from csrdcf_ros.ros.transport.qos import publisher

_PERIOD = 1.0
_MIN_INTERVAL = 0.2
# Their topics trail the tracks, so each new target has these reasons for a moment.
_TRAILING = Reason.NOT_VERIFIED, Reason.NO_CLEARANCE
_TRAILING_SECONDS = 0.5
_NO_CAUTIONS = (
    "no cautions come with the tracks, so a frozen camera would go unnoticed; "
    "relay or record the topic tracks/cautions too"
)


def nobody_listens(node: Any, topic: str, own: int = 0) -> str:
    """A warning, if the topic has no more subscriptions than the node's `own`."""
    name = node.resolve_topic_name(topic)
    if node.count_subscribers(name) > own:
        return ""
    return f"nothing listens to {name}; remap {topic}"


class ControllerStatus:
    """Call `report` after each command. A reason is logged as it begins.

    Args:
        output: the topic or address of the commands.
        device: what they move. The `base` advances, and anything else points.
        device_fault: tells why the device would not get them.
    """

    def __init__(
        self,
        node: Any,
        controller: Controller[Any],
        output: str,
        device: str,
        device_fault: Callable[[], str],
    ) -> None:
        self._node = node
        self._controller = controller
        self._output = output
        self._device = device
        self._device_fault = device_fault
        self._out = publisher(node, DiagnosticArray, "/diagnostics")
        self._log = Throttle(node.get_logger())
        self._reported = -math.inf
        self._shown: Reason | None = None
        self._reason: Reason | None = None
        self._log_at = math.inf

    def report(self, now: float, is_in_use: bool = True) -> None:
        controller = self._controller
        reason = self._controller.reason if is_in_use else None
        task, verb = ("driving", "advancing") if self._device == "base" else ("pointing",) * 2
        doing = f"not {verb}: {reason.value}" if reason else "following" if is_in_use else "off"
        if reason != self._reason:
            self._reason = reason
            self._log_at = now + (_TRAILING_SECONDS if reason in _TRAILING else 0.0)
        if reason and now >= self._log_at:
            self._log_at = math.inf
            self._log.warning(doing)
        if now - self._reported < (_PERIOD if reason == self._shown else _MIN_INTERVAL):
            return
        self._reported = now
        self._shown = reason
        latency = controller.latency
        max_age = controller.settings.max_age
        stamps = "" if reason == Reason.NO_TRACKS else latency.warning(max_age)
        fault = self._device_fault()
        for warning in filter(None, (stamps, fault)):
            self._log.warning(warning)
        values: dict[str, object] = {
            "frame time (s)": f"{latency.period:.3f}",
            "delay (s)": f"{latency.delay():.3f}",
        }
        node = self._node
        output = self._output
        statuses = [
            status(node, task, WARN if reason else OK, doing, output),
            status(node, "stamps", WARN if stamps else OK, stamps or "sound", output, values),
            status(node, self._device, WARN if fault else OK, fault or "listening", output),
        ]
        if reason != Reason.NO_TRACKS:
            level, text = (OK, "") if controller.cautions.are_arriving else (WARN, _NO_CAUTIONS)
            statuses.append(status(node, "cautions", level, text, output))
        self._out.publish(status_array(node, statuses))
