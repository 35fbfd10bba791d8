"""Declares `Settings` dataclasses as described, range-checked ROS parameters."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node

from csrdcf_ros.core.config import PRESET, TrackerConfig
from csrdcf_ros.core.settings import Setting, Settings
from csrdcf_ros.robot.tracking.parameter_files import config_from, typed, unknown_parameters
from csrdcf_ros.tracker import Tracker

Values = TypeVar("Values", bound=Settings)


class KeepsOverrides(Node):
    """A node that knows what the command line and the parameter files say, declared or not.

    rclpy lists those values only by declaring them. That would publish a password, and hide a
    misspelt name. So the one call that would declare them is taken in here.
    """

    def __init__(self, name: str) -> None:
        self.overrides: dict[str, Any] = {}
        self._has_overrides = False
        super().__init__(name, automatically_declare_parameters_from_overrides=True)

    def declare_parameters(
        self, namespace: str, parameters: Any, ignore_override: bool = False
    ) -> Any:
        if self._has_overrides:
            return super().declare_parameters(namespace, parameters, ignore_override)
        self._has_overrides = True
        self.overrides = {name: value for name, value, _ in parameters}
        return []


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


def _check_tracker(config: TrackerConfig) -> None:
    """Fail now on a missing table or backend. The model is `verifier_node`'s to have."""
    Tracker(dataclasses.replace(config, verifier_model=""))


class Group(Generic[Values]):
    """The present `values` of one settings class."""

    def __init__(
        self,
        values: Values,
        apply: Callable[[Values], None] | None,
        check: Callable[[Values], object] | None,
    ) -> None:
        self.values: Values = values
        self._apply = apply
        self._check = check

    def validated(self, given: Mapping[str, Any]) -> Values:
        """The values with those changes that are this group's. It changes nothing."""
        described = self.values.describe()
        changes = {n: typed(described[n], value) for n, value in given.items() if n in described}
        if not changes:
            return self.values
        values = dataclasses.replace(self.values, **changes)
        if self._check:
            self._check(values)
        return values

    def apply(self, values: Values) -> None:
        if values != self.values:
            self.values = values
            if self._apply:
                self._apply(values)


class Parameters:
    """A node's parameters. A change is applied only once every group has accepted all of it.

    Args:
        censors: by a read-only parameter's name, what makes its value fit for others to read.
    """

    def __init__(
        self, node: KeepsOverrides, censors: Mapping[str, Callable[[str], str]] | None = None
    ) -> None:
        self._node = node
        self._censors = censors or {}
        self._groups: list[Group[Any]] = []
        self._validated: list[tuple[Group[Any], Any]] = []
        node.add_on_set_parameters_callback(self._validate)
        # Humble has no such callback, so there the change is applied at the end of ours.
        self._applies_later = hasattr(node, "add_post_set_parameters_callback")
        if self._applies_later:
            node.add_post_set_parameters_callback(self._apply)

    def declare_tracker(self, apply: Callable[[TrackerConfig], None]) -> Group[TrackerConfig]:
        """Declare the `preset` and the tracker's settings, all of which can be set."""
        given = self._node.overrides
        config = config_from(given)
        _check_tracker(config)
        _declare(self._node, "preset", PRESET, given.get("preset", "default"), read_only=True)
        return self._add(Group(config, apply, _check_tracker), writable=True)

    def declare(
        self, kind: type[Values], apply: Callable[[Values], None] | None = None
    ) -> Group[Values]:
        """Declare the node's own settings, last. Warn of what was given and is still unknown."""
        node = self._node
        given = node.overrides
        group = Group(kind(), apply, None)
        group.values = group.validated(given)
        self._add(group, writable=False)
        for warning in unknown_parameters(given, node.get_parameters_by_prefix("")):
            node.get_logger().warning(warning)
        return group

    def _add(self, group: Group[Values], writable: bool) -> Group[Values]:
        for name, setting in group.values.describe().items():
            value = getattr(group.values, name)
            if name in self._censors:
                value = self._censors[name](value)
            _declare(self._node, name, setting, value, not (setting.live or writable))
        self._groups.append(group)
        return group

    def _validate(self, parameters: list[Any]) -> SetParametersResult:
        given = {each.name: each.value for each in parameters}
        try:
            self._validated = [(group, group.validated(given)) for group in self._groups]
        except ValueError as error:
            return SetParametersResult(successful=False, reason=str(error))
        if not self._applies_later:
            self._apply(parameters)
        return SetParametersResult(successful=True)

    def _apply(self, parameters: list[Any]) -> None:
        for group, values in self._validated:
            group.apply(values)


def set_up(
    node: KeepsOverrides, kind: type[Values], apply: Callable[[Values], None] | None = None
) -> Group[Values]:
    """For a node with one class of settings."""
    return Parameters(node).declare(kind, apply)
