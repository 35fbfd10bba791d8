"""The frames that an answer may have to replay."""

from __future__ import annotations

from collections.abc import Collection

from csrdcf_ros.identity.frame_input import FrameInput

_MIN_FRAMES, _MAX_FRAMES, _MAX_BYTES = 6, 20, 256 << 20


def _merged(first: FrameInput, second: FrameInput) -> FrameInput:
    """The second frame, as if the first had been skipped."""
    before, after = first.scene, second.scene
    scene = after._replace(
        shift=before.shift.then(after.shift),
        cut=before.cut or after.cut,
        resize=after.resize or before.resize,
    )
    return second._replace(periods=first.periods + second.periods, scene=scene)


class History:
    """Past its limits it leaves frames out evenly, which bounds its memory and a replay's time."""

    def __init__(self) -> None:
        self._frames: list[FrameInput] = []

    def add(self, inputs: FrameInput, needed: Collection[float]) -> None:
        """The frames of the `needed` times are never left out."""
        frames = self._frames
        frames.append(inputs)
        limit = min(max(_MAX_BYTES // inputs.view.frame.pixels.nbytes, _MIN_FRAMES), _MAX_FRAMES)
        spare = [n for n, each in enumerate(frames[:-1]) if each.time not in needed]
        if len(frames) > limit and spare:
            index = min(spare, key=lambda n: frames[n].periods + frames[n + 1].periods)
            frames[index : index + 2] = [_merged(*frames[index : index + 2])]

    def after(self, time: float) -> list[FrameInput]:
        return [each for each in self._frames if each.time > time]

    def forget_until(self, time: float) -> None:
        self._frames = self.after(time)
