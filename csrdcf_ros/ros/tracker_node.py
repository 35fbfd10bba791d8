"""`tracker_node`: images and boxes in, tracks out."""

from __future__ import annotations

from typing import Any

from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from csrdcf_ros.robot.tracking.parameter_files import NODE_NAME
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.ros.runtime.parameters import KeepsOverrides, Parameters
from csrdcf_ros.ros.runtime.process import run
from csrdcf_ros.ros.tracker.connections import Connections


class TrackerNode(KeepsOverrides, LifecycleNode):
    def __init__(self) -> None:
        super().__init__(NODE_NAME)
        self._connections: Connections | None = None
        parameters = Parameters(self)
        self._config = parameters.declare_tracker(self._reconfigure)
        self._settings = parameters.declare(NodeSettings, self._reconfigure)
        if self._settings.values.autostart:
            self.trigger_configure()
            self.trigger_activate()

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        self._connections = Connections(self, self._config.values, lambda: self._settings.values)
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

    def destroy_node(self) -> None:
        self.on_cleanup(None)
        super().destroy_node()

    def _set_active(self, active: bool) -> TransitionCallbackReturn:
        if self._connections is None:
            return TransitionCallbackReturn.FAILURE
        self._connections.active = active
        return TransitionCallbackReturn.SUCCESS

    def _reconfigure(self, changed: object) -> None:
        if self._connections is not None:
            self._connections.reconfigure(self._config.values, self._settings.values)


def main() -> int:
    return run(TrackerNode)


if __name__ == "__main__":
    raise SystemExit(main())
