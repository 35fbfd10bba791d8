"""`web_node`: serves a page that shows the camera, and starts and stops targets."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.init_region import check_box
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.result import Cause, TrackState
from csrdcf_ros.core.settings import setting
from csrdcf_ros.robot.tracking.health import Throttle
from csrdcf_ros.robot.tracking.replies import TooOldError
from csrdcf_ros.robot.tracking.settings import ViewerSettings
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.transport.image_input import ImageInput
from csrdcf_ros.ros.transport.qos import MATCH_SECONDS
from csrdcf_ros.ros.ui.latest_tracks import STALE_SECONDS, LatestCauses, LatestTracks
from csrdcf_ros.ros.ui.tracker_client import TrackerClient
from csrdcf_ros.ros.ui.web_feeds import DebugFeeds, OutlineFeed, Statuses
from csrdcf_ros.web import commands
from csrdcf_ros.web.access import Access
from csrdcf_ros.web.frame_history import FrameHistory
from csrdcf_ros.web.latest_messages import LatestMessages

_REPORT_SECONDS = 1.0


@dataclass(frozen=True)
class WebSettings(ViewerSettings):
    host: str = setting("127.0.0.1", "The address to listen on.")
    port: int = setting(8080, "The port; 0 takes a free one.", (0, 65535))
    allowed_hosts: str = setting("", "Further names of this host, with commas between.")
    allowed_origins: str = setting(
        "", "The page's addresses at a proxy that hides the Host header, with commas between."
    )
    tracker: str = setting("csrdcf_tracker", "The tracker node's name.")
    display_rate: float = setting(15.0, "Pictures a second for the viewers.", (0.1, 60))


def _shown(report: Report, cause: Cause | None) -> dict[str, Any]:
    *box, confidence, metres = np.nan_to_num(
        [*report.result.box, report.result.confidence, report.position[2]]
    ).tolist()
    state = report.result.state
    return {
        "id": report.id,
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
        self._link = TrackerClient(self, settings.tracker)
        self._statuses = Statuses(self, settings.tracker)
        self._debug = DebugFeeds(self, settings.tracker, self._latest)
        self._outline = OutlineFeed(self, settings.tracker)
        self._clicked_id = ""
        self._asker = ThreadPoolExecutor(1, "csrdcf_controls")
        self._asked: Future[None] | None = None
        token = os.environ.get("CSRDCF_WEB_TOKEN", "")
        names = settings.allowed_hosts.split(",")
        origins = settings.allowed_origins.split(",")
        access = Access(settings.host, names, token, origins)
        warn = self._throttle.warning
        self._server = Server(
            settings.host, settings.port, access, self._latest, self._execute, warn
        )
        steady_timer(self, 1 / settings.display_rate, self._show)
        steady_timer(self, MATCH_SECONDS, self._match)
        steady_timer(self, _REPORT_SECONDS, self._report)
        # The log would put the token on /rosout, for anyone to read.
        print(f"the page is at {access.url(self._server.port)}", flush=True)

    def destroy_node(self) -> None:
        self._server.close()
        self._asker.shutdown()
        super().destroy_node()

    def _on_frame(self, stamp: int, frame_id: str, size: int, decode: Callable[[], Frame]) -> None:
        self._arrived.append((stamp, decode))

    def _drop(self, reason: str) -> None:
        self._fault = f"dropped a frame: {reason}"
        self._throttle.warning(self._fault)

    def _match(self) -> None:
        self._debug.match()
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

    def _targets(self) -> list[dict[str, Any]]:
        return [_shown(each, self._causes.by_id.get(each.id)) for each in self._tracks.reports()]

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
        content = {"number": picture.number, "size": picture.size, "targets": self._targets()}
        self._latest.post("picture", content | {"outline": self._outline.points()}, picture.jpeg)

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
            self._asked = self._asker.submit(self._post_controls)

    def _post_controls(self) -> None:
        try:
            self._latest.post("controls", {"controls": self._link.controls(), "fault": ""})
        except ValueError as error:
            self._latest.post("controls", {"controls": [], "fault": str(error)})

    def _execute(self, command: commands.Command) -> str:
        if isinstance(command, commands.Stop):
            self._link.stop(command.id)
            return f"stopped {command.id}"
        if isinstance(command, commands.Confirm):
            return self._link.confirm(command.id)
        if isinstance(command, commands.Tune):
            return self._link.tune(*command)
        if isinstance(command, commands.Click):
            return self._click(command)
        picture = self._history.find(command.picture)
        box = command.box
        check_box(box, *picture.size)
        id = self._tracks.new_id() if command.add else ""
        try:
            return self._link.start(id, box, picture.stamp)
        except TooOldError:
            picture, box = self._history.bring_forward(picture, box)
        return self._link.start(id, box, picture.stamp)

    def _click(self, click: commands.Click) -> str:
        id = self._clicked_id if click.choice else self._tracks.new_id() if click.add else ""
        stamp = self._history.find(click.picture).stamp
        try:
            message = self._link.click(id, click.point, stamp, click.choice)
        except TooOldError:
            raise ValueError("that picture is too old for a click; resume, or drag a box") from None
        self._clicked_id = id
        return f"{message}; click there again for another outline"


def main() -> int:
    return run(WebNode, WebSettings)


if __name__ == "__main__":
    raise SystemExit(main())
