"""Calls the tracker node for the web page. Each call blocks, so the executor may make none."""

from __future__ import annotations

import threading
from typing import Any

from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.parameter import Parameter

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.robot.tracking.replies import from_message
from csrdcf_ros.ros.conversions.messages import to_box, to_header
from csrdcf_ros.srv import Confirm, Start, StartPoint, Stop

_TIMEOUT = 3.0  # seconds
_CLICK_TIMEOUT = 10.0  # a click may wait twice for a verifier that hangs
_SERVICES = {
    Start: "start",
    StartPoint: "start_point",
    Stop: "stop",
    Confirm: "confirm",
    DescribeParameters: "describe_parameters",
    GetParameters: "get_parameters",
    SetParameters: "set_parameters",
}
_TUNABLE = [
    name
    for name, setting in TrackerConfig.describe().items()
    if setting.live and name.endswith(("_rate", "_threshold"))
]


class TrackerClient:
    """A refusal, and no answer, raise ValueError."""

    def __init__(self, node: Any, tracker: str) -> None:
        self._clients = {k: node.create_client(k, f"{tracker}/{n}") for k, n in _SERVICES.items()}
        self._name = node.resolve_topic_name(tracker)
        self._descriptors: list[Any] = []

    def start(self, id: str, box: Box, stamp: int) -> str:
        return self._said(self._call(Start, header=to_header(stamp, ""), id=id, box=to_box(box)))

    def click(self, id: str, point: tuple[float, float], stamp: int, choice: int) -> str:
        header = to_header(stamp, "")
        x, y = point
        return self._said(self._call(StartPoint, header=header, id=id, x=x, y=y, choice=choice))

    def stop(self, id: str) -> str:
        return self._said(self._call(Stop, id=id))

    def confirm(self, id: str) -> str:
        return self._said(self._call(Confirm, id=id))

    def tune(self, name: str, value: float) -> str:
        if name not in _TUNABLE:
            raise ValueError(f"{name[:80]!r} cannot be set from the page")
        change = Parameter(name, value=value).to_parameter_msg()
        (result,) = self._call(SetParameters, parameters=[change]).results
        if not result.successful:
            raise ValueError(result.reason)
        return f"{name} is now {value:g}"

    def controls(self) -> list[dict[str, Any]]:
        if not self._descriptors:
            self._descriptors = self._call(DescribeParameters, names=_TUNABLE).descriptors
        values = self._call(GetParameters, names=_TUNABLE).values
        return [
            {
                "name": each.name,
                "help": each.description,
                "least": limits.from_value,
                "most": limits.to_value,
                "value": value.double_value or value.integer_value,
            }
            for each, value in zip(self._descriptors, values, strict=False)
            for limits in each.floating_point_range
        ]

    def _said(self, reply: Any) -> str:
        if not reply.success:
            raise from_message(reply.message)
        return str(reply.message)

    def _call(self, kind: Any, **fields: Any) -> Any:
        client = self._clients[kind]
        done = threading.Event()
        if not client.wait_for_service(_TIMEOUT):
            raise ValueError(f"the tracker {self._name} is not running")
        future = client.call_async(kind.Request(**fields))
        future.add_done_callback(lambda _: done.set())
        if not done.wait(_CLICK_TIMEOUT if kind is StartPoint else _TIMEOUT):
            client.remove_pending_request(future)
            raise ValueError(f"the tracker {self._name} does not answer")
        return future.result()
