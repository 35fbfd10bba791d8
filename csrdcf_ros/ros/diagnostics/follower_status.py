"""Tells the log and `/diagnostics` why the follower stands still, and what else is amiss."""

from __future__ import annotations

import math
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from csrdcf_ros.robot.follower.controller import Follower
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.tracking.health import Throttle
from csrdcf_ros.ros.diagnostics.tracker_status import OK, WARN, status, status_array
from csrdcf_ros.ros.transport.qos import publisher

_PERIOD, _MIN_INTERVAL = 1.0, 0.2
_NO_CAUTIONS = (
    "no cautions come with the tracks, so a frozen camera would go unnoticed; "
    "relay or record the topic tracks/cautions too"
)


class FollowerStatus:
    def __init__(self, node: Any, follower: Follower) -> None:
        self._node, self._follower = node, follower
        self._out = publisher(node, DiagnosticArray, "/diagnostics")
        self._topic, self._log = node.resolve_topic_name("cmd_vel"), Throttle(node.get_logger())
        self._reported = -math.inf
        self._shown: Reason | None = None
        self._logged: Reason | None = None

    def report(self, now: float) -> None:
        """Call after each command. A reason is logged as it begins."""
        node, follower, reason = self._node, self._follower, self._follower.reason
        doing = f"not advancing: {reason.value}" if reason else "following"
        if reason and reason != self._logged:
            self._log.warning(doing)
        self._logged = reason
        if now - self._reported < (_PERIOD if reason == self._shown else _MIN_INTERVAL):
            return
        self._reported, self._shown = now, reason
        latency, max_age = follower.latency, follower.settings.max_age
        stamps, base = "" if reason == Reason.NO_TRACKS else latency.warning(max_age), self._base()
        for warning in filter(None, (stamps, base)):
            self._log.warning(warning)
        values: dict[str, object] = {
            "frame time (s)": f"{latency.period:.3f}",
            "delay (s)": f"{latency.delay(max_age):.3f}",
        }
        statuses = [
            status(node, "driving", WARN if reason else OK, doing, self._topic),
            status(node, "stamps", WARN if stamps else OK, stamps or "sound", self._topic, values),
            status(node, "base", WARN if base else OK, base or "listening", self._topic),
        ]
        if reason != Reason.NO_TRACKS:
            heard = follower.cautions.are_arriving
            level, text = (OK, "") if heard else (WARN, _NO_CAUTIONS)
            statuses.append(status(node, "cautions", level, text, self._topic))
        self._out.publish(status_array(node, statuses))

    def _base(self) -> str:
        stamped = self._follower.settings.stamped
        other = "geometry_msgs/msg/" + ("Twist" if stamped else "TwistStamped")
        kinds = {
            each.topic_type for each in self._node.get_subscriptions_info_by_topic(self._topic)
        }
        if other in kinds:
            return f"the base listens for {other}; set stamped to {str(not stamped).lower()}"
        return "" if kinds else f"nothing listens to {self._topic}; remap cmd_vel"
