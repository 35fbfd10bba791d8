"""The frames that an answer may have to replay."""

from __future__ import annotations

from collections.abc import Collection

from csrdcf_ros.identity.frame_input import FrameInput

_MIN_FRAMES = 3
_MAX_FRAMES = 20
_MAX_BYTES = 256 << 20


def capacity(inputs: FrameInput) -> int:
    """How many frames like this one may be kept, those of the open questions included."""
    size = inputs.view.frame.pixels.nbytes + (inputs.depth.nbytes if inputs.depth else 0)
    return min(max(_MAX_BYTES // size, _MIN_FRAMES), _MAX_FRAMES)


def _merged(first: FrameInput, second: FrameInput) -> FrameInput:
    """The second frame, as if the first had been skipped."""
    before = first.scene
    after = second.scene
    scene = after._replace(
        shift=before.shift.then(after.shift),
        cut=before.cut or after.cut,
        resize=after.resize or before.resize,
    )
    return second._replace(
        periods=first.periods + second.periods, elapsed=first.elapsed + second.elapsed, scene=scene
    )


class History:
    """Past its limits it leaves frames out evenly, which bounds its memory and a replay's time."""

    def __init__(self) -> None:
        self._frames: list[FrameInput] = []

    def add(self, inputs: FrameInput, needed: Collection[float]) -> None:
        """The frames of the `needed` times are never left out."""
        frames = self._frames
        frames.append(inputs)
        while len(frames) >= capacity(inputs):  # the oldest question holds one more
            spare = [n for n, each in enumerate(frames[:-1]) if each.time not in needed]
            if not spare:
                break
            index = min(spare, key=lambda n: frames[n].periods + frames[n + 1].periods)
            frames[index : index + 2] = [_merged(*frames[index : index + 2])]

    def after(self, time: float) -> list[FrameInput]:
        return [each for each in self._frames if each.time > time]

    def forget_until(self, time: float) -> None:
        self._frames = self.after(time)
