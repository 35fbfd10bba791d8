"""The parameters that were changed while the tracker node ran: to keep them, and to undo them."""

from __future__ import annotations

from typing import Any

from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.robot.state_file import StateFile


def _changes_in(content: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    changes = {name: (each["from"], each["to"]) for name, each in content["changes"].items()}
    if not all(isinstance(to, int | float | str) for _, to in changes.values()):
        raise ValueError("a value is neither a number nor text")
    return changes


class Tuning:
    """A kept change is dropped once the parameter file gives that parameter another value.

    Args:
        first: every parameter's value at start-up.
        file: None if nothing is to be kept.
    """

    def __init__(self, node: Any, first: dict[str, Any], file: StateFile | None) -> None:
        self._node = node
        self._first = first
        self._file = file
        node.create_service(Trigger, "~/reset_tuning", self._on_reset)

    def restore(self) -> None:
        try:
            changes = self._file.read(_changes_in) if self._file else None
        except ValueError as error:
            self._node.get_logger().error(f"no tuning is restored: {error}")
            return
        values = {n: to for n, (was, to) in (changes or {}).items() if self._first.get(n) == was}
        if not values:
            return
        result = self._set(values)
        if result.successful:
            self._node.get_logger().info(f"restored the tuning {values}")
        else:
            self._node.get_logger().error(f"no tuning is restored: {result.reason}")

    def keep(self, values: dict[str, Any]) -> None:
        first = self._first
        changes = {n: {"from": first[n], "to": v} for n, v in values.items() if v != first[n]}
        try:
            if self._file:
                self._file.write({"changes": changes})
        except ValueError as error:
            self._node.get_logger().error(f"the tuning is not saved: {error}")

    def _on_reset(self, request: Any, response: Any) -> Any:
        result = self._set({name: self._first[name] for name in TrackerConfig.describe()})
        response.success = result.successful
        response.message = result.reason or "the tracker's settings are as they were at its start"
        return response

    def _set(self, values: dict[str, Any]) -> Any:
        parameters = [Parameter(name, value=value) for name, value in values.items()]
        return self._node.set_parameters_atomically(parameters)
