"""Compares each frame with the last. Trackers that get the same `Frame` share the work."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.frame import View
from csrdcf_ros.kernels.interface import Array, buffer
from csrdcf_ros.scene.camera_motion import STILL, Similarity, camera_motion
from csrdcf_ros.scene.illumination import Illumination, light_change
from csrdcf_ros.scene.parameters import SCENE
from csrdcf_ros.scene.resize import Resize, find_resize
from csrdcf_ros.scene.thumbnail import COLUMNS, ROWS, Thumbnail


class _Change(NamedTuple):
    shift: Similarity | None  # None if no motion fits
    light: Array | None  # see `light_change`
    difference: float


class SceneChange(NamedTuple):
    """What the camera did since the last frame."""

    shift: Similarity = STILL
    cut: bool = False  # this picture does not follow on from the last: a cover, or a wild turn
    away: bool = False  # a cut took the camera from the target, and no other has brought it back
    is_grey: bool | None = None  # the whole picture; None if nothing watches it
    resize: Resize | None = None  # if the resolution has changed


NO_CHANGE = SceneChange()


def _change(old: Thumbnail, new: Thumbnail) -> _Change:
    if old.size != new.size:
        return _Change(None, None, 0.0)
    difference = old.difference(new)
    shift = STILL if difference < SCENE.unmoved else camera_motion(old, new, difference)
    return _Change(shift, light_change(old, new, shift or STILL), difference)


class SceneAnalyser:
    def __init__(self, first: View) -> None:
        self._patch = buffer(3, ROWS, COLUMNS)
        self._last = self._thumbnail(first)
        self._light = Illumination()
        self._home = self._last  # the view that last held the target
        self._away = False
        self._usual = SCENE.min_cut / 2  # the difference between two frames

    def follow(self, view: View, periods: float, held: bool) -> tuple[View, SceneChange]:
        """Give the view in the light that the model knows, and what the camera did.

        Args:
            held: whether the last frame was TRACKING.
        """
        old = self._last
        new = self._thumbnail(view)
        self._last = new
        shift, light, difference = view.frame.once((old, new), lambda: _change(old, new))
        sudden = SCENE.sudden * (self._usual + SCENE.min_usual)
        cut = shift is None and difference > max(sudden, SCENE.min_cut)
        self._usual += SCENE.usual_rate * (min(difference, sudden) - self._usual)
        if held:
            self._home = old
            self._away = cut
        elif cut:
            is_home, shift = self._find_home(new)
            self._away = not is_home
        tint = self._light.follow(light, periods)
        if tint is not None:
            view = view._replace(tint=tint)
        return view, SceneChange(
            shift=shift or STILL,
            cut=cut,
            away=self._away,
            is_grey=new.is_grey,
            resize=None if old.size == new.size else find_resize(old, new),
        )

    def _find_home(self, new: Thumbnail) -> tuple[bool, Similarity | None]:
        """Whether this is the view that last held the target, and how that has moved."""
        difference = self._home.difference(new)
        shift = camera_motion(self._home, new, difference) if self._home.size == new.size else None
        return shift is not None or difference < SCENE.same_view, shift

    def _thumbnail(self, view: View) -> Thumbnail:
        return view.frame.once((view.gain, view.offset), lambda: Thumbnail(view, self._patch))
