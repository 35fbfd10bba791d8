"""`web_node`: serves a page that shows the camera, and starts and stops targets."""

from __future__ import annotations

import contextlib
import os
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import numpy as np

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.result import Cause, TrackState
from csrdcf_ros.core.settings import setting
from csrdcf_ros.robot.tracking.health import Throttle
from csrdcf_ros.robot.tracking.settings import HintSettings, ViewerSettings
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.tracker.verifier_link import VerifierLink
from csrdcf_ros.ros.transport.image_input import ImageInput
from csrdcf_ros.ros.transport.qos import MATCH_SECONDS
from csrdcf_ros.ros.ui.detection_feed import DetectionFeed
from csrdcf_ros.ros.ui.latest_tracks import STALE_SECONDS, LatestCauses, LatestTracks
from csrdcf_ros.ros.ui.tracker_client import TrackerClient
from csrdcf_ros.ros.ui.web_commands import WebCommands
from csrdcf_ros.ros.ui.web_feeds import DebugFeeds, OutlineFeed, Statuses
from csrdcf_ros.web.access import Access
from csrdcf_ros.web.frame_history import FrameHistory
from csrdcf_ros.web.latest_messages import LatestMessages

_REPORT_SECONDS = 1.0


@dataclass(frozen=True)
class WebSettings(HintSettings, ViewerSettings):
    host: str = setting("127.0.0.1", "The address to listen on.")
    port: int = setting(8080, "The port; 0 takes a free one.", (0, 65535))
    allowed_hosts: str = setting("", "Further names of this host, with commas between.")
    allowed_origins: str = setting(
        "", "The page's addresses at a proxy that hides the Host header, with commas between."
    )
    tracker: str = setting("csrdcf_tracker", "The tracker node's name.")
    display_rate: float = setting(15.0, "Pictures a second for the viewers.", (0.1, 60))


def _shown(report: Report, cause: Cause | None, is_fresh: bool) -> dict[str, Any]:
    """A tracker that lives and sends no tracks has no images."""
    *box, confidence, metres = np.nan_to_num(
        [*report.result.box, report.result.confidence, report.position[2]]
    ).tolist()
    state = report.result.state
    if not is_fresh:
        state = TrackState.LOST
        cause = Cause.NO_SIGNAL
        confidence = 0.0
    return {
        "id": report.id,
        "started": str(report.started),
        "state": state.name,
        "cause": cause.value if cause and state != TrackState.TRACKING else "",
        "box": box,
        "confidence": confidence,
        "metres": metres,
    }


class WebNode(parameters.KeepsOverrides):
    """With no viewer it does not subscribe to the camera."""

    def __init__(self) -> None:
        try:
            from csrdcf_ros.web.server import Server
        except ImportError as error:
            raise ValueError(f"install the web extra, or python3-aiohttp ({error})") from error
        super().__init__("csrdcf_web")
        self._settings = parameters.set_up(self, WebSettings)
        settings = self._settings.values
        self._latest = LatestMessages()
        self._history = FrameHistory(Normalisation(settings))
        self._throttle = Throttle(self.get_logger())
        self._images: ImageInput | None = None
        self._arrived: deque[tuple[int, Callable[[], Frame]]] = deque(maxlen=3)
        self._tracks = LatestTracks(self, settings.tracker)
        self._causes = LatestCauses(self, settings.tracker)
        self._picture_time = 0.0
        self._fault = ""
        self._client = TrackerClient(self, settings.tracker)
        self._statuses = Statuses(self, settings.tracker)
        self._debug = DebugFeeds(self, settings.tracker, self._latest)
        self._outline = OutlineFeed(self, settings.tracker)
        self._detections = DetectionFeed(self, lambda: self._settings.values)
        self._verifier = VerifierLink(self)
        self._verifier.open(is_required=False)
        commands = WebCommands(
            client=self._client,
            tracks=self._tracks,
            history=self._history,
            verifier=self._verifier,
            is_heard=self._is_tracker_heard,
        )
        self._asked: Future[None] | None = None
        token = os.environ.get("CSRDCF_WEB_TOKEN", "")
        names = settings.allowed_hosts.split(",")
        origins = settings.allowed_origins.split(",")
        access = Access(settings.host, names, token, origins)
        warn = self._throttle.warning
        self._server = Server(
            settings.host, settings.port, access, self._latest, commands.execute, warn
        )
        steady_timer(self, 1 / settings.display_rate, self._show)
        steady_timer(self, MATCH_SECONDS, self._match)
        steady_timer(self, _REPORT_SECONDS, self._report)
        # The log would put the token on /rosout, for anyone to read.
        print(f"the page is at {access.url(self._server.port)}", flush=True)

    def destroy_node(self) -> None:
        self._verifier.close()
        self._server.close()
        super().destroy_node()

    def _on_frame(self, stamp: int, frame_id: str, size: int, decode: Callable[[], Frame]) -> None:
        self._arrived.append((stamp, decode))

    def _drop(self, reason: str) -> None:
        self._fault = f"dropped a frame: {reason}"
        self._throttle.warning(self._fault)

    def _match(self) -> None:
        self._verifier.watch()
        self._debug.match()
        self._detections.match(self._latest.viewers > 0)
        self._outline.match(self._latest.viewers > 0)
        if self._latest.viewers:
            if self._images is None:
                self._picture_time = time.monotonic()
                self._images = ImageInput(
                    self, lambda: self._settings.values, self._on_frame, self._drop
                )
            self._images.subscription.match()
        elif self._images:
            self._images.subscription.close()
            self._images = None
            self._arrived.clear()
            self._latest.clear()

    def _is_tracker_heard(self) -> bool:
        return self._tracks.is_fresh or self._statuses.has_tracker

    def _targets(self) -> list[dict[str, Any]] | None:
        """Give None if the tracker does not answer."""
        if not self._is_tracker_heard():
            return None
        causes = self._causes.by_id
        is_fresh = self._tracks.is_fresh
        return [_shown(each, causes.get(each.id), is_fresh) for each in self._tracks.last_reports()]

    def _show(self) -> None:
        """Prefer the frame that the newest boxes belong to."""
        if not self._arrived:
            return
        while len(self._arrived) > 1 and self._arrived[0][0] != self._tracks.stamp:
            self._arrived.popleft()
        stamp, decode = self._arrived.popleft()
        try:
            picture = self._history.add(decode(), stamp, time.monotonic())
        except ValueError as error:
            self._drop(str(error))
            return
        self._picture_time = picture.time
        self._fault = ""
        content = {
            "number": picture.number,
            "size": picture.size,
            "targets": self._targets(),
            "outline": self._outline.points(),
            "detections": self._detections.offers(self._history),
        }
        self._latest.post("picture", content, picture.jpeg)

    def _report(self) -> None:
        if self._images is None:
            return
        silent = time.monotonic() - self._picture_time > STALE_SECONDS
        silence = (self._fault or self._images.explain_silence()) if silent else ""
        statuses = self._statuses.current()
        self._latest.post(
            "report", {"statuses": statuses, "silence": silence, "targets": self._targets()}
        )
        if self._asked is None or self._asked.done():
            self._asked = self._server.run(self._post_controls())

    async def _post_controls(self) -> None:
        with contextlib.suppress(ValueError):  # the page says that the tracker does not answer
            self._latest.post("controls", {"controls": await self._client.controls()})


def main() -> int:
    return run(WebNode, WebSettings)


if __name__ == "__main__":
    raise SystemExit(main())
