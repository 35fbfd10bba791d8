"""`tracker_node`: images and boxes in, tracks out."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.robot.state_file import StateFile, state_path
from csrdcf_ros.robot.tracking.parameter_files import NODE_NAME
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.ros.runtime.parameters import KeepsOverrides, Parameters
from csrdcf_ros.ros.runtime.process import run
from csrdcf_ros.ros.tracker.connections import Connections
from csrdcf_ros.ros.tracker.tuning import Tuning


class TrackerNode(KeepsOverrides, LifecycleNode):
    def __init__(self) -> None:
        super().__init__(NODE_NAME)
        self._connections: Connections | None = None
        parameters = Parameters(self)
        self._config = parameters.declare_tracker(self._reconfigure)
        self._settings = parameters.declare(NodeSettings, self._reconfigure)
        self._tuning = Tuning(self, self._values(), self._state_file("tuning.json"))
        self._tuning.restore()
        if self._settings.values.autostart:
            self._connect()  # here, since a transition would swallow the cause of a failure
            self.trigger_configure()
            self.trigger_activate()

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        try:
            self._connect()
        except ValueError as error:
            self.get_logger().error(f"cannot configure: {error}")
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        return self._set_active(True)

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        return self._set_active(False)

    def on_cleanup(self, state: Any) -> TransitionCallbackReturn:
        if self._connections is not None:
            self._connections.close()
            self._connections = None
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: Any) -> TransitionCallbackReturn:
        return self.on_cleanup(state)

    def wind_down(self) -> bool:
        """End the action's goals. Tell whether any still has to send its result."""
        if not (self._connections and self._connections.action.has_goals):
            return False
        self._connections.pipeline.abandon_goals()
        return True

    def destroy_node(self) -> None:
        self.on_cleanup(None)
        super().destroy_node()

    def _connect(self) -> None:
        if self._connections is None:
            file = self._state_file("targets.json")
            config = self._config.values
            self._connections = Connections(self, config, lambda: self._settings.values, file)

    def _state_file(self, name: str) -> StateFile | None:
        if directory := self._settings.values.state_directory:
            return StateFile(state_path(directory, self.get_fully_qualified_name(), name))
        return None

    def _values(self) -> dict[str, Any]:
        return asdict(self._config.values) | asdict(self._settings.values)

    def _set_active(self, active: bool) -> TransitionCallbackReturn:
        if self._connections is None:
            return TransitionCallbackReturn.FAILURE
        self._connections.active = active
        return TransitionCallbackReturn.SUCCESS

    def _reconfigure(self, changed: object) -> None:
        self._tuning.keep(self._values())
        if self._connections is not None:
            self._connections.reconfigure(self._config.values, self._settings.values)


def main() -> int:
    return run(TrackerNode, NodeSettings, TrackerConfig)


if __name__ == "__main__":
    raise SystemExit(main())
