"""Calls the tracker node for the web page, from the server's event loop."""

from __future__ import annotations

import asyncio
import concurrent.futures
from typing import Any

from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.robot.tracking.replies import from_message
from csrdcf_ros.ros.conversions.messages import to_box, to_header
from csrdcf_ros.srv import Confirm, Start, StartPoint, Stop

_TIMEOUT = 60.0  # seconds; a tracker that is only suspended still carries a request out
_DISCOVERY = 3.0  # seconds
_POLL = 0.25  # seconds
_SERVICES = {
    Start: "start",
    StartPoint: "start_point",
    Stop: "stop",
    Confirm: "confirm",
    Trigger: "reset_tuning",
    GetParameters: "get_parameters",
    SetParameters: "set_parameters",
}
_TUNABLE = {
    name: setting
    for name, setting in TrackerConfig.describe().items()
    if setting.live and name.endswith(("_learning_rate", "_threshold"))
}


class TrackerClient:
    """A refusal, and no answer, raise ValueError."""

    def __init__(self, node: Any, tracker: str) -> None:
        self._clients = {k: node.create_client(k, f"{tracker}/{n}") for k, n in _SERVICES.items()}
        self._name = node.resolve_topic_name(tracker)

    async def start(self, id: str, box: Box, stamp: int) -> None:
        await self._ask(Start, header=to_header(stamp, ""), id=id, box=to_box(box))

    async def click(self, id: str, point: tuple[float, float], stamp: int, choice: int) -> None:
        x, y = point
        await self._ask(StartPoint, header=to_header(stamp, ""), id=id, x=x, y=y, choice=choice)

    async def stop(self, id: str) -> None:
        await self._ask(Stop, id=id)

    async def confirm(self, id: str) -> None:
        await self._ask(Confirm, id=id)

    async def reset_tuning(self) -> None:
        await self._ask(Trigger)

    async def tune(self, name: str, value: float) -> None:
        if name not in _TUNABLE:
            raise ValueError(f"{name[:80]!r} cannot be set from the page")
        change = Parameter(name, value=value).to_parameter_msg()
        (result,) = (await self._call(SetParameters, parameters=[change])).results
        if not result.successful:
            raise ValueError(result.reason)

    async def default_id(self) -> str:
        (value,) = (await self._call(GetParameters, names=["default_id"])).values
        return str(value.string_value)

    async def controls(self) -> list[dict[str, Any]]:
        """Give the tunable settings, each with the value that is in use."""
        reply = await self._call(GetParameters, _DISCOVERY, names=list(_TUNABLE))
        numbers = [each.double_value or each.integer_value for each in reply.values]
        values = dict(zip(_TUNABLE, numbers, strict=True))
        thresholds = TrackerConfig(**values).thresholds._asdict()
        values |= {f"{name}_threshold": value for name, value in thresholds.items()}
        return [
            {"name": name, "help": setting.help, "limits": setting.limits, "value": values[name]}
            for name, setting in _TUNABLE.items()
        ]

    async def _ask(self, kind: Any, **fields: Any) -> None:
        reply = await self._call(kind, **fields)
        if not reply.success:
            raise from_message(reply.message)

    async def _call(self, kind: Any, timeout: float = _TIMEOUT, **fields: Any) -> Any:
        client = self._clients[kind]
        clock = asyncio.get_running_loop().time
        began = clock()
        while not client.service_is_ready():
            if clock() - began > _DISCOVERY:
                raise ValueError(f"the tracker {self._name} is not running")
            await asyncio.sleep(_POLL)
        reply: concurrent.futures.Future[Any] = concurrent.futures.Future()
        sent = client.call_async(kind.Request(**fields))
        sent.add_done_callback(lambda _: reply.set_result(sent.result()))
        waiting = asyncio.wrap_future(reply)
        while not (await asyncio.wait([waiting], timeout=_POLL))[0]:
            if clock() - began > timeout:
                client.remove_pending_request(sent)
                raise ValueError("the tracker has not answered; it may still do this if it wakes")
        return waiting.result()
