"""Follows a box from a paused picture to the present, when the tracker no longer has its frame."""

from __future__ import annotations

import asyncio

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.tracker import Tracker
from csrdcf_ros.web.frame_history import FrameHistory, Picture
from csrdcf_ros.web.job import Job

MAX_WAIT = 20.0  # seconds for a target that is not TRACKING in the newest picture
_SURE_PICTURES = 3  # in a row that are TRACKING, after one that was not
_POLL = 0.03  # seconds


async def catch_up(
    history: FrameHistory, picture: Picture, box: Box, job: Job
) -> tuple[Picture, Box]:
    """Give the newest picture and the box in it, once the target is TRACKING there.

    It works on another thread, one picture at a time, so that no other command waits.
    """
    clock = asyncio.get_running_loop().time
    tracker = Tracker()
    result = await asyncio.to_thread(_begin, tracker, picture, box)
    first = picture
    sure = _SURE_PICTURES
    arrived_at = None
    while picture is not history.newest() or sure < _SURE_PICTURES:
        job.check()
        if picture is history.newest():
            arrived_at = arrived_at or clock()
            job.wait_for(f"Waiting for the target: {_why(result)}", 1.0)
            await asyncio.sleep(_POLL)
        else:
            picture = history.find(picture.number + 1)
            result = await asyncio.to_thread(_step, tracker, picture)
            sure = sure + 1 if result.state == TrackState.TRACKING else 0
            if not arrived_at:
                share = (picture.number - first.number) / (history.newest().number - first.number)
                job.wait_for("Following the target up to the present", share)
        if arrived_at and clock() - arrived_at > MAX_WAIT:
            raise ValueError(f"{_why(result)}; resume, and choose it again")
    return picture, picture.from_shown(result.box)


def _begin(tracker: Tracker, picture: Picture, box: Box) -> TrackResult:
    return tracker.init(picture.pixels(), picture.to_shown(box), time=picture.time)


def _step(tracker: Tracker, picture: Picture) -> TrackResult:
    return tracker.update(picture.pixels(), time=picture.time)


def _why(result: TrackResult) -> str:
    return result.cause.value if result.cause else "it is not yet seen for certain"
