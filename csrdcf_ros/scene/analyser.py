"""Compares each frame with the last. Trackers that get the same `Frame` share the work."""

from __future__ import annotations

import cmath
from typing import NamedTuple

from csrdcf_ros.core.frame import View
from csrdcf_ros.core.timebase import NOMINAL_RATE
from csrdcf_ros.kernels.interface import Array, buffer
from csrdcf_ros.scene.camera_motion import STILL, Similarity, camera_motion
from csrdcf_ros.scene.colour_map import ColourMap, find_colour_map
from csrdcf_ros.scene.illumination import Illumination, light_change
from csrdcf_ros.scene.no_signal import is_blank, is_flat
from csrdcf_ros.scene.parameters import SCENE
from csrdcf_ros.scene.registration import register
from csrdcf_ros.scene.remap import Remap
from csrdcf_ros.scene.thumbnail import COLUMNS, ROWS, Thumbnail


class _Change(NamedTuple):
    shift: Similarity | None  # None if no motion fits
    light: Array | None  # see `light_change`
    difference: float
    levels: float  # by which the blocks have changed; see `Thumbnail.distance`
    remap: Remap | None = None
    colours: ColourMap | None = None


class SceneChange(NamedTuple):
    """What the camera did since the last frame."""

    shift: Similarity = STILL
    cut: bool = False  # this picture does not follow on from the last: a cover, or a wild turn
    away: bool = False  # a cut took the camera from the target, and no other has brought it back
    is_grey: bool | None = None  # the whole picture; None if nothing watches it
    remap: Remap | None = None  # if the zoom, the orientation or the resolution has changed
    colours: ColourMap | None = None  # if the polarity, the palette or the tones have


NO_CHANGE = SceneChange()


def _change(old: Thumbnail, new: Thumbnail) -> _Change:
    difference = old.difference(new)
    levels = old.distance(new, difference)
    if old.size != new.size:
        return _Change(None, None, difference, levels)
    shift = STILL if difference < SCENE.unmoved else camera_motion(old, new, difference)
    return _Change(shift, light_change(old, new, shift or STILL), difference, levels)


def _as_shift(remap: Remap) -> Similarity:
    return Similarity(cmath.rect(remap.x_zoom, remap.roll), remap.point(0j))


class SceneAnalyser:
    def __init__(self, first: View) -> None:
        self._patch = buffer(3, ROWS, COLUMNS)
        self._last = self._thumbnail(first)
        self._light = Illumination()
        self._home = self._last  # the view that last held the target
        self._away = False
        self._usual = SCENE.min_cut / 2  # the difference between two frames
        self._usual_levels = SCENE.min_sudden_levels / 2
        self._is_unsteady = False  # the last frame changed suddenly, and no colour map explained it

    def follow(self, view: View, periods: float, held: bool) -> tuple[View, SceneChange] | None:
        """Give the view in the light that the model knows, and what the camera did.

        Args:
            periods: since the last frame that had a signal.
            held: whether the confidence in that frame was high.

        Returns:
            None for a frame with no signal, which changes nothing.
        """
        old = self._last
        new = self._thumbnail(view)
        change = view.frame.once((old, new), lambda: _change(old, new))
        max_difference = SCENE.sudden * (self._usual + SCENE.min_usual)
        max_levels = max(SCENE.sudden_levels * self._usual_levels, SCENE.min_sudden_levels)
        is_resized = old.size != new.size
        cut = change.shift is None and change.difference > max(max_difference, SCENE.min_cut)
        is_sudden = cut or is_resized or change.levels > max_levels
        if is_sudden:
            if change.difference > SCENE.min_cut and _has_no_signal(view, old, new, periods):
                return None
            # A camera switches in one step. What builds up over frames is glare, which will fade.
            is_glare = self._is_unsteady and change.difference < SCENE.min_cut and not is_resized
            if not is_glare:
                change = self._explained(view, old, new, change)
            cut = cut and not (is_resized or change.shift)
        self._is_unsteady = is_sudden and not change.colours
        self._last = new
        self._usual += SCENE.usual_rate * (min(change.difference, max_difference) - self._usual)
        self._usual_levels += SCENE.usual_rate * (
            min(change.levels, max_levels) - self._usual_levels
        )
        if held:
            self._home = old
            self._away = cut
        elif cut:
            change = self._from_home(view, new, change)
            self._away = change.shift is None
        if change.remap or change.colours:
            self._home = self._home if self._away else new
        if change.colours:
            self._light = Illumination()
        tint = self._light.follow(change.light, periods)
        if tint is not None:
            view = view._replace(tint=tint)
        return view, SceneChange(
            shift=change.shift or STILL,
            cut=cut,
            away=self._away,
            is_grey=new.is_grey,
            remap=change.remap,
            colours=change.colours,
        )

    def _thumbnail(self, view: View) -> Thumbnail:
        key = view.gain, view.offset, view.ignored
        return view.frame.once(key, lambda: Thumbnail(view, self._patch))

    def _explained(self, view: View, old: Thumbnail, new: Thumbnail, change: _Change) -> _Change:
        """Ask whether the new picture is the old one in another geometry, or in other colours."""
        key = register, old, new
        remap, is_plain = view.frame.once(key, lambda: register(old, new, change.shift))
        if remap is None:
            if old.size == new.size:
                return change
            return change._replace(remap=Remap.same_height(old.size, new.size))
        if is_plain:
            change = change._replace(shift=change.shift or _as_shift(remap))
        else:
            change = change._replace(shift=STILL, light=None, remap=remap)
        colours = find_colour_map(old, new, remap, self._light.tint, change.light)
        return change._replace(colours=colours, light=None) if colours else change

    def _from_home(self, view: View, new: Thumbnail, change: _Change) -> _Change:
        """Give the change since the view that last held the target; no shift if this is another."""
        home = self._home
        difference = home.difference(new)
        if home.size != new.size:
            return change._replace(shift=STILL if difference < SCENE.same_view else None)
        if shift := camera_motion(home, new, difference):
            return change._replace(shift=shift)
        change = self._explained(view, home, new, change)
        if change.shift is None and difference < SCENE.same_view:
            return change._replace(shift=STILL)
        return change


def _has_no_signal(view: View, old: Thumbnail, new: Thumbnail, periods: float) -> bool:
    """A flat picture with some detail may also be the sky, so it is not waited out for long."""
    if not is_flat(new):
        return False
    is_brief = periods < SCENE.max_flat_seconds * NOMINAL_RATE
    return (is_brief and not is_flat(old)) or is_blank(view)
