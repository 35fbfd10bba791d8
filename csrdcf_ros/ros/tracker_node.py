"""`tracker_node`: images and boxes in, tracks out."""

from __future__ import annotations

from typing import Any

from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.robot.node_settings import NodeSettings
from csrdcf_ros.robot.parameter_files import NODE_NAME
from csrdcf_ros.ros import parameters
from csrdcf_ros.ros.connections import Connections
from csrdcf_ros.ros.executor import QuickExecutor
from csrdcf_ros.ros.process import run
from csrdcf_ros.tracker import Tracker


class TrackerNode(LifecycleNode):
    def __init__(self) -> None:
        super().__init__(NODE_NAME)
        self._connections: Connections | None = None
        self._config = parameters.set_up_tracker(self, self._on_config)
        self._settings = parameters.set_up(self, NodeSettings, self._on_settings)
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

    def _on_config(self, config: TrackerConfig) -> None:
        Tracker(config)  # fails now on a missing table or backend
        if self._connections is not None:
            self._connections.pipeline.reconfigure(config, self._settings.values)

    def _on_settings(self, settings: NodeSettings) -> None:
        if self._connections is not None:
            self._connections.pipeline.reconfigure(self._config.values, settings)


def main() -> int:
    return run(TrackerNode, QuickExecutor)


if __name__ == "__main__":
    raise SystemExit(main())
