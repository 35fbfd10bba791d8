"""Carries out the commands of the web page. All of it runs in the server's event loop."""

from __future__ import annotations

import asyncio
import contextlib
import secrets
from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.init_region import check_box
from csrdcf_ros.core.verification import Link
from csrdcf_ros.fusion.click import mask_at
from csrdcf_ros.robot.tracking.replies import TooOldError
from csrdcf_ros.ros.ui.latest_tracks import LatestTracks, Sighting
from csrdcf_ros.ros.ui.tracker_client import TrackerClient
from csrdcf_ros.web import commands
from csrdcf_ros.web.catch_up import catch_up
from csrdcf_ros.web.frame_history import FrameHistory, Picture
from csrdcf_ros.web.job import Done, Job

_SILENT = "the tracker does not answer"
_OVERRULED = "a later command has overruled it"
_TRACKS_TIMEOUT = 1.0  # seconds for which the next tracks are waited for
_POLL = 0.02  # seconds

Begin = Callable[[str], Awaitable[None]]  # starts a target under an id


class _Replaced(NamedTuple):
    """The targets that the last start has replaced, the first one first."""

    number: int
    sightings: dict[str, Sighting]


class WebCommands:
    """A command is done only once the tracker has said so.

    Args:
        verifier: for a click on a picture that the tracker no longer has.
        is_heard: whether the tracker shows signs of life.
    """

    def __init__(
        self,
        client: TrackerClient,
        tracks: LatestTracks,
        history: FrameHistory,
        verifier: Link,
        is_heard: Callable[[], bool],
    ) -> None:
        self._client = client
        self._tracks = tracks
        self._history = history
        self._verifier = verifier
        self._is_heard = is_heard
        self._starting: dict[Job, str] = {}  # with the id of each, once that is known
        self._clicked_id = ""  # of the last click's target, if that was added
        self._replaced: _Replaced | None = None

    async def execute(self, command: commands.Command, job: Job) -> Done:
        if isinstance(command, commands.Stop):
            return await self._stop(command.id, job)
        if not self._is_heard():
            raise ValueError(_SILENT)
        match command:
            case commands.Confirm(id):
                await self._client.confirm(id)
                return Done(f"The box of {id} is confirmed")
            case commands.Tune(name, value):
                await self._client.tune(name, value)
                return Done(f"{name.replace('_', ' ').capitalize()} is now {value:g}")
            case commands.Reset():
                await self._client.reset_tuning()
                return Done("The tuning is as it was when the tracker started")
        with self._as_start(job):
            if isinstance(command, commands.Undo):
                return await self._undo(command.start, job)
            if isinstance(command, commands.Click):
                return await self._click(command, job)
            return await self._start(command, job)

    @contextlib.contextmanager
    def _as_start(self, job: Job) -> Iterator[None]:
        self._starting[job] = ""
        try:
            yield
        finally:
            del self._starting[job]

    def _overrule(self, id: str, but: Job | None = None) -> None:
        """Withdraw the starts of an id, or all for an empty one. One without an id may get this."""
        for job, name in self._starting.items():
            if job is not but and (id in ("", name) or not name):
                job.withdraw(_OVERRULED)

    async def _stop(self, id: str, job: Job) -> Done:
        self._overrule(id)
        if not self._is_heard():
            job.wait_for("The tracker does not answer, and will stop it when it wakes")
        await self._client.stop(id)
        self._tracks.forget(id)
        return Done(f"Stopped {id or 'all targets'}")

    async def _start(self, start: commands.Start, job: Job) -> Done:
        picture = self._history.find(start.picture)
        check_box(start.box, *picture.size)
        begin = partial(self._begin_on_box, picture, start.box, job)
        if start.add:
            return await self._add(self._tracks.new_id(), begin, job)
        return await self._replace(begin, job)

    async def _click(self, click: commands.Click, job: Job) -> Done:
        begin = partial(self._begin_on_click, self._history.find(click.picture), click, job)
        if click.add:
            if not (click.choice and self._clicked_id):
                self._clicked_id = self._tracks.new_id()
            done = await self._add(self._clicked_id, begin, job)
        else:
            self._clicked_id = ""
            done = await self._replace(begin, job, is_correction=click.choice > 0)
        return done._replace(message=f"{done.message}. Click there again for another outline")

    async def _undo(self, number: int, job: Job) -> Done:
        replaced = self._replaced
        if not (replaced and replaced.number == number):
            raise ValueError("another target has been chosen since")
        self._overrule("", but=job)
        for index, (id, (stamp, box)) in enumerate(replaced.sightings.items()):
            begin = partial(self._begin_on_box, self._history.nearest(stamp), box, job)
            if index:
                await self._add(id, begin, job)
            else:
                await self._make_only(id, begin, job)
        self._replaced = None
        return Done("Tracking what was tracked before")

    async def _add(self, id: str, begin: Begin, job: Job) -> Done:
        self._overrule(id, but=job)
        self._starting[job] = id
        await begin(id)
        return Done(f"Started {id}")

    async def _replace(self, begin: Begin, job: Job, is_correction: bool = False) -> Done:
        """A correction of the last click keeps what that click has replaced."""
        self._overrule("", but=job)
        id = await self._client.default_id()
        sightings = self._tracks.sightings()
        await self._make_only(id, begin, job)
        if not is_correction:
            self._replaced = _Replaced(1 + secrets.randbits(48), sightings) if sightings else None
        return Done(f"Started {id}", undo=self._replaced.number if self._replaced else 0)

    async def _make_only(self, id: str, begin: Begin, job: Job) -> None:
        """The others stop only once it runs, so that a refusal loses nothing."""
        self._starting[job] = id
        await begin(id)
        ids = [each.id for each in self._tracks.last_reports()]
        for other in ids:
            if other != id:
                with contextlib.suppress(ValueError):  # it has ended meanwhile
                    await self._client.stop(other)
        if ids and ids != [id]:
            await self._start_again(id, job)

    async def _start_again(self, id: str, job: Job) -> None:
        """A robot passes only to a target that has started after the one that it followed ended."""
        clock = asyncio.get_running_loop().time
        deadline = clock() + _TRACKS_TIMEOUT
        while [each.id for each in self._tracks.last_reports()] != [id] and clock() < deadline:
            await asyncio.sleep(_POLL)
        job.check()
        if sighting := self._tracks.sightings().get(id):
            with contextlib.suppress(TooOldError):
                await self._client.start(id, sighting.box, sighting.stamp)

    async def _begin_on_box(self, picture: Picture, box: Box, job: Job, id: str) -> None:
        job.check()
        try:
            await self._client.start(id, box, picture.stamp)
        except TooOldError:
            picture, box = await catch_up(self._history, picture, box, job)
            job.check()
            job.wait_for("Starting")
            await self._client.start(id, box, picture.stamp)

    async def _begin_on_click(
        self, picture: Picture, click: commands.Click, job: Job, id: str
    ) -> None:
        job.check()
        job.wait_for("The verifier is looking for the object")
        try:
            await self._client.click(id, click.point, picture.stamp, click.choice)
        except TooOldError:
            box = await asyncio.to_thread(self._box_at, picture, click)
            await self._begin_on_box(picture, box, job, id)

    def _box_at(self, picture: Picture, click: commands.Click) -> Box:
        point = picture.to_shown(Box(*click.point, 0, 0))[:2]
        frame = Frame(picture.pixels())
        mask = mask_at(self._verifier, TrackerConfig(), frame, point, click.choice)
        return picture.from_shown(Box(*cv2.boundingRect(mask.view(np.uint8))))
