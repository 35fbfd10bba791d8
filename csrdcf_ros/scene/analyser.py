"""Compares each frame with the last. Trackers that get the same `Frame` share the work."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.frame import View
from csrdcf_ros.kernels.interface import Array, buffer
from csrdcf_ros.scene.camera_motion import STILL, Similarity, camera_motion
from csrdcf_ros.scene.illumination import Illumination, light_change
from csrdcf_ros.scene.resize import Resize, find_resize
from csrdcf_ros.scene.thumbnail import COLUMNS, ROWS, Thumbnail

# A cut changes the picture by at least this much, and this many times as much as usual.
_MIN_CUT, _SUDDEN = 0.35, 5.0
_USUAL_RATE, _USUAL_FLOOR = 0.2, 0.02
_SAME_VIEW = 0.75  # a difference below which a picture after a cut is the target's old view
_UNMOVED = 0.001  # a difference below which the picture has moved by under half a thumbnail's pixel


class _Change(NamedTuple):
    shift: Similarity | None
    light: Array | None
    difference: float


class SceneChange(NamedTuple):
    """What the camera did since the last frame."""

    shift: Similarity = STILL
    cut: bool = False  # this picture does not follow on from the last: a cover, or a wild turn
    away: bool = False  # a cut took the camera from the target, and no other has brought it back
    is_grey: bool | None = None  # the whole picture; None if nothing watches it
    resize: Resize | None = None  # if the resolution has changed


def _change(old: Thumbnail, new: Thumbnail) -> _Change:
    if old.size != new.size:
        return _Change(None, None, 0.0)
    difference = old.difference(new)
    shift = STILL if difference < _UNMOVED else camera_motion(old, new, difference)
    return _Change(shift, light_change(old, new, shift or STILL), difference)


class SceneAnalyser:
    def __init__(self, first: View) -> None:
        self._patch = buffer(3, ROWS, COLUMNS)
        self._last, self._light = self._thumbnail(first), Illumination()
        self._home, self._away = self._last, False  # the view that last held the target
        self._usual = _MIN_CUT / 2

    def follow(self, view: View, periods: float, held: bool) -> tuple[View, SceneChange]:
        """Give the view in the light that the model knows. `held`: the last frame was TRACKING."""
        old, new = self._last, self._thumbnail(view)
        shift, light, difference = view.frame.once((old, new), lambda: _change(old, new))
        bar = _SUDDEN * (self._usual + _USUAL_FLOOR)
        cut = shift is None and difference > max(bar, _MIN_CUT)
        self._usual += _USUAL_RATE * (min(difference, bar) - self._usual)
        if held:
            self._home, self._away = old, False
        if cut:
            is_home, shift = (False, None) if held else self._find_home(new)
            self._away = not is_home
        self._last = new
        if (tint := self._light.follow(light, periods)) is not None:
            view = view._replace(tint=tint)
        resize = None if old.size == new.size else find_resize(old, new)
        return view, SceneChange(shift or STILL, cut, self._away, new.is_grey, resize)

    def _find_home(self, new: Thumbnail) -> tuple[bool, Similarity | None]:
        """Whether this is the view that last held the target, and how that has moved."""
        difference = self._home.difference(new)
        shift = camera_motion(self._home, new, difference) if self._home.size == new.size else None
        return shift is not None or difference < _SAME_VIEW, shift

    def _thumbnail(self, view: View) -> Thumbnail:
        return view.frame.once((view.gain, view.offset), lambda: Thumbnail(view, self._patch))
