"""The tracker node's `/diagnostics`, and the parts that the follower's are made of too."""

from __future__ import annotations

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.tracking.pipeline import Pipeline
from csrdcf_ros.ros.tracker.verifier_link import VerifierLink
from csrdcf_ros.ros.transport.image_input import ImageInput

OK = DiagnosticStatus.OK
WARN = DiagnosticStatus.WARN
ERROR = DiagnosticStatus.ERROR


def status(
    node: Any,
    name: str,
    level: bytes,
    message: str,
    topic: str,
    values: dict[str, object] | None = None,
) -> DiagnosticStatus:
    return DiagnosticStatus(
        level=level,
        name=f"{node.get_fully_qualified_name().lstrip('/')}: {name}",
        message=message,
        hardware_id=topic,
        values=[KeyValue(key=key, value=str(value)) for key, value in (values or {}).items()],
    )


def status_array(node: Any, statuses: list[DiagnosticStatus]) -> DiagnosticArray:
    array = DiagnosticArray(status=statuses)
    array.header.stamp = node.get_clock().now().to_msg()
    return array


def diagnose(node: Any, pipeline: Pipeline, images: ImageInput, timeout: float) -> DiagnosticArray:
    """One status for the images and one for each target. A silent camera is also logged."""
    health = pipeline.health
    last = pipeline.last
    now = node.get_clock().now()
    topic = images.subscription.topic
    health.notice("publishers", images.explain_other_publishers())
    silent = health.since_processed() > health.timeout(timeout)
    level = OK
    message = "waiting for the first image" if last is None else "receiving images"
    if health.is_dropping():
        level = ERROR if silent else WARN
        message = f"dropping frames: {health.last_fault}"
    elif silent:
        level = ERROR
        message = images.explain_silence()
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
    statuses = [status(node, "images", level, message, topic, values)]
    hint_counts: dict[str, object] = {**pipeline.sensors.hint_checks.counts}
    for name, fault in (
        ({"hints": ""} if hint_counts["messages"] else {}) | health.notices()
    ).items():
        counts = hint_counts if name == "hints" else None
        level = WARN if fault else OK
        statuses.append(status(node, f"check of {name}", level, fault, topic, counts))
    for report in last.reports if last else ():
        state = report.result.state
        values = {"state": state.name, "confidence": f"{report.result.confidence:.3f}"}
        level = OK if state == TrackState.TRACKING and not report.caution else WARN
        message = state.name
        if report.result.cause:
            message += f", since {report.result.cause.value}"
        if report.caution:
            message += f", but {report.caution_text}"
        statuses.append(status(node, f"target {report.id}", level, message, topic, values))
    return status_array(node, statuses)


def diagnose_verifier(node: Any, pipeline: Pipeline, link: VerifierLink) -> DiagnosticStatus:
    if not link.is_in_use:
        return status(node, "verifier", OK, link.mode, "")
    fault = link.fault and f"{link.fault}; tracking goes on without it"
    if not fault and (ids := pipeline.unverifiable()):
        fault = f"it finds no one object in the first box of {ids}; choose again, or click"
    values: dict[str, object] = {"rate (Hz)": f"{link.rate:.1f}", "delay (s)": f"{link.delay:.2f}"}
    return status(node, "verifier", WARN if fault else OK, fault or "answering", "", values)
