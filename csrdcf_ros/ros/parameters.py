"""Declares `Settings` dataclasses as described, range-checked ROS parameters."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)

from csrdcf_ros.core.config import PRESET, TrackerConfig
from csrdcf_ros.core.settings import Setting, Settings
from csrdcf_ros.robot.parameter_files import config_from, unknown_parameters

Values = TypeVar("Values", bound=Settings)


def _given(node: Any) -> dict[str, Any]:
    """What the command line and the parameter files say, declared or not."""
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


def _declare(node: Any, name: str, setting: Setting, value: Any, read_only: bool) -> None:
    descriptor = ParameterDescriptor(
        description=setting.help,
        additional_constraints=setting.expected,
        read_only=read_only,
        dynamic_typing=True,  # so that 1 is as good as 1.0; Setting.checked guards the type
    )
    if setting.limits and isinstance(value, int):
        low, high = map(int, setting.limits)
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    elif setting.limits:
        lowest, highest = map(float, setting.limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=lowest, to_value=highest)]
    node.declare_parameter(name, value, descriptor, ignore_override=True)


class Parameters(Generic[Values]):
    """Keeps `values` in step with a node's parameters.

    Args:
        changed: told of new values; it may refuse them with a ValueError.
        writable: let settings that are not live be set too.
    """

    def __init__(
        self,
        node: Any,
        values: Values,
        changed: Callable[[Values], None] | None = None,
        writable: bool = False,
    ) -> None:
        self.values: Values = values
        self._changed = changed
        for name, setting in values.describe().items():
            _declare(node, name, setting, getattr(values, name), not (setting.live or writable))
        node.add_on_set_parameters_callback(self._on_set)

    def _on_set(self, parameters: list[Any]) -> SetParametersResult:
        changes = {
            each.name: each.value for each in parameters if each.name in self.values.describe()
        }
        try:
            if changes:
                values = dataclasses.replace(self.values, **changes)
                if self._changed:
                    self._changed(values)
                self.values = values
        except ValueError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def set_up_tracker(
    node: Any, changed: Callable[[TrackerConfig], None]
) -> Parameters[TrackerConfig]:
    """Declare the `preset` and the tracker's settings, before the node's own."""
    given = _given(node)
    config = config_from(given)
    changed(config)
    _declare(node, "preset", PRESET, given.get("preset", "default"), read_only=True)
    return Parameters(node, config, changed, writable=True)


def set_up(
    node: Any, kind: type[Values], changed: Callable[[Values], None] | None = None
) -> Parameters[Values]:
    """Declare a node's own settings, and warn of what was given and is still not declared."""
    given, described = _given(node), kind.describe()
    values = {name: value for name, value in given.items() if name in described}
    for name, value in values.items():
        if type(value) is int and isinstance(described[name].default, str):
            values[name] = str(value)  # YAML reads a camera's number, or a class's, as one
    parameters = Parameters(node, kind(**values), changed)
    for warning in unknown_parameters(given, node.get_parameters_by_prefix("")):
        node.get_logger().warning(warning)
    return parameters
