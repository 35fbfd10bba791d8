"""The few frames by which the box is brought from an answer's frame to the present."""

from __future__ import annotations

from csrdcf_ros.identity.frame_input import FrameInput

_MAX_FRAMES = 3  # they bound a replay's time and memory


def _merged(first: FrameInput, second: FrameInput) -> FrameInput:
    """The second frame, as if the first had been skipped."""
    before = first.scene
    after = second.scene
    scene = after._replace(
        shift=before.shift.then(after.shift),
        cut=before.cut or after.cut,
    )
    return second._replace(
        periods=first.periods + second.periods, elapsed=first.elapsed + second.elapsed, scene=scene
    )


def with_frame(frames: tuple[FrameInput, ...], new: FrameInput) -> tuple[FrameInput, ...]:
    """Give the frames with a new one. Past the limit, the shortest two steps become one."""
    frames = (*frames, new)
    if len(frames) <= _MAX_FRAMES:
        return frames
    index = min(range(_MAX_FRAMES), key=lambda n: frames[n].periods + frames[n + 1].periods)
    return (*frames[:index], _merged(frames[index], frames[index + 1]), *frames[index + 2 :])
