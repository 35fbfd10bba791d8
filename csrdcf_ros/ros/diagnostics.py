"""The tracker node's `/diagnostics`."""

from __future__ import annotations

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.frame_buffer import SECOND
from csrdcf_ros.robot.pipeline import Pipeline
from csrdcf_ros.ros.image_input import ImageInput

_OK, _WARN, _ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR


def diagnose(node: Any, pipeline: Pipeline, images: ImageInput, timeout: float) -> DiagnosticArray:
    """One status for the images and one for each target. A silent camera is also logged."""
    health, last, now = pipeline.health, pipeline.last, node.get_clock().now()

    def status(
        name: str, level: bytes, message: str, values: dict[str, object]
    ) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=level,
            name=f"{node.get_fully_qualified_name().lstrip('/')}: {name}",
            message=message,
            hardware_id=images.subscription.topic,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )

    silent = health.since_processed() > health.patience(timeout)
    level, message = _OK, "waiting for the first image" if last is None else "receiving images"
    if health.is_dropping():
        level, message = _ERROR if silent else _WARN, f"dropping frames: {health.last_fault}"
    elif silent:
        level, message = _ERROR, images.explain_silence()
        health.throttle.warning(message)
    rate_in, rate_out = health.rates()
    values: dict[str, object] = {
        "input rate (Hz)": f"{rate_in:.1f}",
        "output rate (Hz)": f"{rate_out:.1f}",
        "frame age (s)": f"{(now.nanoseconds - pipeline.stamp) / SECOND:.3f}"
        if pipeline.stamp
        else "nan",
        "processing time (ms)": f"{health.processing_seconds * 1000:.2f}",
        "skipped frames": health.skipped,
        "dropped frames": health.drops,
    }
    statuses = [status("images", level, message, values)]
    for report in last.reports if last else ():
        state = report.result.state
        values = {"state": state.name, "confidence": f"{report.result.confidence:.3f}"}
        level = _OK if state == TrackState.TRACKING else _WARN
        statuses.append(status(f"target {report.id}", level, state.name, values))
    array = DiagnosticArray(status=statuses)
    array.header.stamp = now.to_msg()
    return array
