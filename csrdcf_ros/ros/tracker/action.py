"""The action `~/track`. `robot/tracking/goals.py` decides when a goal ends."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

from csrdcf_ros.action import TrackTarget
from csrdcf_ros.robot.tracking.goals import Ending, Goal
from csrdcf_ros.robot.tracking.pipeline import Pipeline
from csrdcf_ros.robot.tracking.replies import to_message
from csrdcf_ros.robot.tracking.request_queue import Request
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.ros.conversions.messages import to_track

_MAX_GOALS = 512  # two for each of the most targets


class TrackAction:
    """It accepts every goal, since a rejection cannot carry a reason.

    Args:
        request_of: gives the request that starts a goal's target, or raises ValueError.
    """

    def __init__(
        self,
        node: Any,
        pipeline: Pipeline,
        request_of: Callable[[Any], Request],
        explain_silence: Callable[[], str],
    ) -> None:
        self._node = node
        self._pipeline = pipeline
        self._request_of = request_of
        self._explain_silence = explain_silence
        self._open: dict[bytes, tuple[Goal, Future]] = {}
        self._ended: deque[tuple[Future, Ending, str]] = deque()  # by the pipeline's thread
        self._wake = node.create_guard_condition(self._take_ended)
        self._server = ActionServer(
            node,
            TrackTarget,
            "~/track",
            self._execute,
            handle_accepted_callback=self._on_goal,
            cancel_callback=self._on_cancel,
        )

    @property
    def has_goals(self) -> bool:
        return bool(self._open)

    def close(self) -> None:
        self._server.destroy()
        self._node.destroy_guard_condition(self._wake)

    def _on_goal(self, handle: Any) -> None:
        ended = Future()
        wanted = handle.request
        goal = Goal(
            id=wanted.id,
            lost_timeout=wanted.lost_timeout,
            on_report=partial(_send_feedback, handle),
            on_end=partial(self._on_end, ended),
        )
        goal.reply.add_done_callback(self._log_start)
        self._open[bytes(handle.goal_id.uuid)] = goal, ended
        try:
            if len(self._open) > _MAX_GOALS:
                raise ValueError(f"the limit of {_MAX_GOALS} goals is reached")
            if not wanted.lost_timeout >= 0:
                raise ValueError(f"lost_timeout is {wanted.lost_timeout:g}; expected seconds, or 0")
            self._pipeline.add_goal(goal, self._request_of(wanted))
        except ValueError as error:
            ended.set_result((Ending.REFUSED, to_message(error)))
        handle.execute()

    def _log_start(self, reply: Any) -> None:
        if not reply.exception():
            self._node.get_logger().info(reply.result())

    def _on_cancel(self, handle: Any) -> CancelResponse:
        if entry := self._open.get(bytes(handle.goal_id.uuid)):
            self._pipeline.cancel_goal(entry[0])
        return CancelResponse.ACCEPT

    def _on_end(self, ended: Future, ending: Ending, reason: str) -> None:
        self._ended.append((ended, ending, reason))
        self._wake.trigger()

    def _take_ended(self) -> None:
        while self._ended:
            ended, ending, reason = self._ended.popleft()
            if ending is Ending.CAMERA_SILENT:
                reason += f": {self._explain_silence()}"
            ended.set_result((ending, reason))
            self._node.executor.wake()

    async def _execute(self, handle: Any) -> Any:
        key = bytes(handle.goal_id.uuid)
        ending, reason = await self._open[key][1]
        del self._open[key]
        self._node.get_logger().info(f"a goal has ended as {ending.name}: {reason}")
        if handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return TrackTarget.Result(error_code=int(ending), error_msg=reason)


def _send_feedback(handle: Any, report: Report) -> None:
    handle.publish_feedback(TrackTarget.Feedback(track=to_track(report)))
