"""The tracker: it checks its arguments, and hands over to `TargetTracker`."""

from __future__ import annotations

import copy
import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.contrast import has_contrast
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.expectation import Expectation
from csrdcf_ros.core.frame import Frame, View, as_frame
from csrdcf_ros.core.ignore_mask import IgnoreMask, as_ignore_mask
from csrdcf_ros.core.init_region import read_start
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.core.picture import Picture
from csrdcf_ros.core.result import Cause, TrackResult, TrackState
from csrdcf_ros.core.verification import FULL_SIDE, Link
from csrdcf_ros.dcf.colour_names import loaded_names
from csrdcf_ros.fusion.click import mask_at
from csrdcf_ros.fusion.loop import SlowLoop
from csrdcf_ros.identity.confidence.features import Clues, Evidence
from csrdcf_ros.identity.frame_input import FrameInput, Preprocessor, SideInputs
from csrdcf_ros.identity.target_tracker import TargetTracker
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import CELL, Array
from csrdcf_ros.verifier.local_link import LocalLink
from csrdcf_ros.verifier.store import find_graphs


class _Running(NamedTuple):
    preprocessor: Preprocessor
    target: TargetTracker
    slow_loop: SlowLoop | None


class Inspection(NamedTuple):
    """Copies of the tracker's working data, over the search region."""

    patch: Array  # the pixels, as (1 or 3, height, width)
    reliability_map: Array  # (grid, grid); where the filter may be non-zero
    response: Array  # (grid, grid), with zero displacement in the middle
    channel_weights: Array  # one for each feature channel
    evidence: Evidence  # whether the filter's object is visible; see also `Tracker.clues`


def _copied(pixels: Any) -> Any:
    """The slow loop goes back to a frame, while the caller may use its array again."""
    return pixels.copy() if isinstance(pixels, np.ndarray) else pixels


class Tracker:
    """Follows one target. Separate trackers may run on separate threads. It can be pickled.

    A frame is a grey, BGR or BGRA array of 8-bit, 16-bit or float pixels.
    """

    def __init__(
        self, config: TrackerConfig | str | None = None, *, link: Link | None = None
    ) -> None:
        """Take settings, or the name of a preset. The node passes a `link` to `verifier_node`."""
        if not isinstance(config, TrackerConfig):
            config = TrackerConfig.preset(config or "default")
        self.config: TrackerConfig = config
        self._kernels = load_kernels(self.config.backend)
        if self.config.colour_names_file:
            loaded_names(self.config.colour_names_file)
        self._ignored = IgnoreMask.load(config.ignore_mask) if config.ignore_mask else None
        self._link = link
        if self.config.verifier_model and not link:
            find_graphs(self.config.verifier_model)
        self._track: _Running | None = None

    def init(
        self,
        frame: Array | Frame,
        box: Any = None,
        mask: Array | None = None,
        *,
        time: float | None = None,
        point: Any = None,
        choice: int = 0,
        ignore_mask: Any = None,
    ) -> TrackResult:
        """Start over on a target. If that raises ValueError, a running track goes on.

        Args:
            box: x, y, width and height, or the four corners of a rotated box.
            mask: a frame-sized array that is non-zero on the target; it needs no box.
            time: the frame's, in seconds; see `update`.
            point: x and y of a click, in place of a box or a mask. It needs the verifier.
            choice: 0 takes the best of the click's three masks, and 1 and 2 the others.
            ignore_mask: a frame-sized array, whose non-zero pixels never count. It takes the place
                of the setting's file.
        """
        link = self._new_link()
        image = as_frame(_copied(frame) if link else frame)
        levels = Normalisation(self.config)
        if point is not None:
            if box is not None or mask is not None:
                raise ValueError("a point is given with a box or a mask; expected only one of them")
            mask = mask_at(link, self.config, image, point, choice)
        start, outline = read_start(image, box, mask)
        view = self._first_view(image, start, levels, ignore_mask)
        if view.ignored:
            view.ignored.check_start(self._kernels, start)
        preprocessor = Preprocessor(view, start, levels, time, self.config.use_scene)
        first = FrameInput(view, time=0.0, periods=1.0)
        target = TargetTracker(self.config, first, Pose.of(start), outline)
        slow_loop = None
        if link:
            slow_loop = SlowLoop(link, target, first, Pose.of(start))
            slow_loop.ask(first, target.state, self.config)
        self._track = _Running(preprocessor, target, slow_loop)
        self._result = TrackResult(start, TrackState.TRACKING, 1.0, 1.0)
        return self._result

    def search(
        self,
        frame: Array | Frame,
        picture: Array | Picture,
        recent: Picture | None = None,
        *,
        time: float | None = None,
        ignore_mask: Any = None,
    ) -> TrackResult:
        """Start over on a target that need not be in the frame. It is LOST until it is found.

        Args:
            picture: an 8-bit BGR image that is cropped to the target, of any size.
            recent: the node's later picture of a target that it has saved.
        """
        if not self.config.recovery:
            raise ValueError("a search needs the setting recovery")
        link = self._new_link()
        image = as_frame(frame)
        size = image.width, image.height
        picture = picture if isinstance(picture, Picture) else Picture.of_crop(picture)
        recent = recent or picture
        start = Pose.of(picture.box_in(size))
        last = recent.box_in(size)
        levels = Normalisation(self.config)
        view = self._first_view(image, last, levels, ignore_mask)
        preprocessor = Preprocessor(view, last, levels, time, self.config.use_scene)
        first = FrameInput(picture.shown_in(view), time=0.0, periods=1.0)
        if not has_contrast(first.view, start.scaled(0.7, 0.7)):
            raise ValueError("the picture shows nothing to track")
        target = TargetTracker(self.config, first, start, None)
        is_placed = bool(recent.place)
        target.begin_search(first.view, recent.shown_in(view), Pose.of(last), is_placed)
        slow_loop = SlowLoop(link, target, first, start) if link else None
        self._track = _Running(preprocessor, target, slow_loop)
        self._result = TrackResult(last, TrackState.LOST, 0.0, 1.0, cause=Cause.NOT_FOUND)
        return self._result

    def update(
        self,
        frame: Array | Frame,
        *,
        hints: Any = None,
        depth: Array | Depth | None = None,
        time: float | None = None,
        hints_time: float | None = None,
        extras: Mapping[str, Any] | None = None,
        ignore_mask: Any = None,
        expected: Expectation | None = None,
    ) -> TrackResult:
        """Track into the next frame.

        Args:
            hints: a detector's boxes of things of the target's kind, or None if it did not run.
            depth: metres, aligned with the frame, at any resolution. NaN and 0 are unknown.
            time: the frame's, in seconds. Without it, frames count as 1/30 s apart.
            hints_time: the time of the frame that the hints were found on, if it is an earlier one.
            extras: inputs for [cues that you have added](contributing.md#add-a-cue), by name.
            ignore_mask: as for `init`. It holds from this frame on, until another is given.
            expected: what the node knows of the robot's own motion, with `fixed_frame`.
        """
        preprocessor, target, slow_loop = self._running()
        if slow_loop and slow_loop.is_usable and not self._result.ended:
            frame = _copied(frame)
            depth = _copied(depth)
            extras = copy.deepcopy(extras)
        image = as_frame(frame)
        if self._result.ended:
            return self._result
        given = SideInputs(
            stamp=time,
            hints=hints,
            hints_stamp=hints_time,
            depth=depth,
            ignore_mask=ignore_mask,
            extras=extras,
            expected=expected,
        )
        is_held = target.state.status.state == TrackState.TRACKING
        inputs = preprocessor.take(image, self._result.box, is_held, given)
        if inputs is None:
            self._result = dataclasses.replace(
                self._result, state=TrackState.LOST, confidence=0.0, cause=Cause.NO_SIGNAL
            )
            return self._result
        if slow_loop:
            slow_loop.take_answer(inputs.time, self.config)
        self._result = target.step(inputs, self.config)
        if slow_loop:
            slow_loop.ask(inputs, target.state, self.config)
        return self._result

    def confirm(self) -> TrackResult:
        """Say that the last box is on the target. This settles any doubt, and ends a loss.

        Returns:
            The last result, as TRACKING. A track that has ended raises ValueError.
        """
        _, target, slow_loop = self._running()
        if self._result.ended:
            raise ValueError("the track has ended; start the target again")
        target.confirm()
        if slow_loop:
            slow_loop.drop_question()
        self._result = dataclasses.replace(
            self._result, state=TrackState.TRACKING, confidence=1.0, cause=None
        )
        return self._result

    def __copy__(self) -> Tracker:
        """Two trackers must not share one model."""
        return copy.deepcopy(self)

    def reconfigure(self, config: TrackerConfig) -> None:
        """Change the live settings, such as rates and thresholds. Any others are ignored."""
        live = [name for name, setting in config.describe().items() if setting.live]
        self.config = dataclasses.replace(
            self.config, **{name: getattr(config, name) for name in live}
        )

    def inspect(self) -> Inspection:
        """The last frame's search region, reliability map and response, to look at."""
        target = self._running().target
        return Inspection(
            patch=target.sample.patch.copy(),
            reliability_map=target.model.spatial.mask.copy(),
            response=target.model.response.copy(),
            channel_weights=target.model.channels.weights.copy(),
            evidence=target.state.chosen.looks.evidence,
        )

    def clues(self) -> Clues:
        """The features that the last frame's confidence was computed from."""
        return self._running().target.state.clues

    def reliable_points(self) -> Array:
        """(n, 2) x and y in the image of the cells that the reliability map calls target."""
        target = self._running().target
        pose = target.state.pose
        model = target.model
        x, x_step, y, y_step, x_skew, y_skew = model.region.area(pose).warp(*model.response.shape)
        cells = np.argwhere(model.spatial.foreground)
        return cells.dot([[x_skew, y_step], [x_step, y_skew]]) + np.array([x, y]) + 0.5

    def mask(self) -> Array:
        """Frame-sized booleans that are true on the target, and all false while it is LOST.

        It is the verifier's last mask, moved with the box, or else the reliability map.
        """
        target = self._running().target
        width, height = target.state.image_size
        model = target.model
        if self._result.state == TrackState.LOST:
            return np.zeros((height, width), bool)
        outline = self.outline() or Outline(
            (model.spatial.foreground > 0) * np.uint8(255),
            model.region.area(target.state.pose),
        )
        return outline.on_image((width, height))

    def outline(self) -> Outline | None:
        """The verifier's last mask, moved with the box, or None. `polygon()` gives its edge."""
        _, target, slow_loop = self._running()
        if not (slow_loop and slow_loop.outline and self.verified_age() < math.inf):
            return None
        outline, then = slow_loop.outline
        return outline.carried(then, target.state.pose)

    def verified_age(self) -> float:
        """Seconds since the frame on which the verifier confirmed this box, or infinity."""
        verification = self._running().target.state.verification
        return verification.age if verification.verdict > 0 else math.inf

    def is_verifiable(self) -> bool:
        """False without a verifier, and if its first mask is not of what the box holds."""
        slow_loop = self._running().slow_loop
        return bool(slow_loop and slow_loop.is_usable)

    def spacing(self) -> float:
        """The step in pixels at which the next frame is sampled. Finer detail is not used."""
        _, target, slow_loop = self._running()
        area = target.model.region.area(target.state.pose)
        has_verifier = slow_loop and slow_loop.is_usable and slow_loop.is_introduced
        samples = FULL_SIDE if has_verifier else self.config.grid_size * CELL
        spacing = min(area.width, area.height) / samples
        is_searching = target.state.status.state != TrackState.TRACKING
        return spacing / 2 if is_searching else spacing

    def _first_view(self, image: Frame, box: Box, levels: Normalisation, ignore_mask: Any) -> View:
        ignored = self._ignored if ignore_mask is None else as_ignore_mask(ignore_mask)
        if ignored is not None and (misfit := ignored.misfit(image.width, image.height)):
            raise ValueError(misfit)
        return View(image, self._kernels, *levels.follow(image, box), ignored=ignored or None)

    def _new_link(self) -> Link | None:
        if not self.config.verifier_model:
            return None
        return self._link or LocalLink(self.config.verifier_model, self.config.verifier_threads)

    def _running(self) -> _Running:
        if self._track is None:
            raise RuntimeError("there is no target yet; call init(frame, box) first")
        return self._track
