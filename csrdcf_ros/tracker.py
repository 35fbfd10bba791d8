"""The tracker: the paper's Algorithm 2, with a supervisor between localisation and update."""

from __future__ import annotations

import copy
import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.frame import Frame, View, as_frame
from csrdcf_ros.core.init_region import read_start
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.timebase import over
from csrdcf_ros.core.verification import CROP_SIDE, Link
from csrdcf_ros.dcf.colour_names import loaded_names
from csrdcf_ros.fusion.click import mask_at
from csrdcf_ros.fusion.loop import SlowLoop
from csrdcf_ros.identity.appearance.model import AppearanceModel
from csrdcf_ros.identity.confidence.features import Clues, Evidence
from csrdcf_ros.identity.frame_input import FrameInput, Preprocessor
from csrdcf_ros.identity.motion import inside
from csrdcf_ros.identity.supervisor import Supervisor
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import CELL, Array
from csrdcf_ros.verifier.local_link import LocalLink
from csrdcf_ros.verifier.store import find_graphs


class _Running(NamedTuple):
    preprocessor: Preprocessor
    supervisor: Supervisor
    slow_loop: SlowLoop | None


class Inspection(NamedTuple):
    """Copies of the tracker's working data, over the search region."""

    patch: Array  # the pixels, as (1 or 3, height, width)
    reliability_map: Array  # (grid, grid); where the filter may be non-zero
    response: Array  # (grid, grid), with zero displacement in the middle
    channel_weights: Array  # one for each feature channel
    evidence: Evidence  # whether the filter's object is visible; see also `Tracker.clues`


class Tracker:
    """Follows one target. Separate trackers may run on separate threads. It can be pickled.

    A frame is a grey, BGR or BGRA array of 8-bit, 16-bit or float pixels.
    """

    def __init__(
        self, config: TrackerConfig | str | None = None, *, link: Link | None = None
    ) -> None:
        """Take settings, or the name of a preset. The node passes a `link` to `verifier_node`."""
        self.config: TrackerConfig = (
            config
            if isinstance(config, TrackerConfig)
            else TrackerConfig.preset(config or "default")
        )
        self._kernels = load_kernels(self.config.backend)
        if self.config.colour_names_file:
            loaded_names(self.config.colour_names_file)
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
    ) -> TrackResult:
        """Start over on a target. If that raises ValueError, a running track goes on.

        Args:
            box: x, y, width and height, or the four corners of a rotated box.
            mask: a frame-sized array that is non-zero on the target; it needs no box.
            time: the frame's, in seconds; see `update`.
            point: x and y of a click, in place of a box or a mask. It needs the verifier.
            choice: 0 takes the best of the click's three masks, and 1 and 2 the others.
        """
        link = self._new_link()
        # The slow loop goes back to this frame, and the caller may use its array again.
        image = as_frame(frame.copy() if link and isinstance(frame, np.ndarray) else frame)
        levels = Normalisation(self.config)
        if point is not None:
            if box is not None or mask is not None:
                raise ValueError("a point is given with a box or a mask; expected only one of them")
            mask = mask_at(link, self.config, image, point, choice)
        start, outline = read_start(image, box, mask)
        view, pose = View(image, self._kernels, *levels.follow(image, start)), Pose.of(start)
        preprocessor = Preprocessor(view, levels, time, self.config.use_scene)
        appearance = AppearanceModel(self.config, view, pose, outline)
        supervisor, slow_loop = Supervisor(appearance, pose, (image.width, image.height)), None
        if link:
            slow_loop = SlowLoop(link, supervisor, first := FrameInput(view, 0.0, 1.0))
            slow_loop.ask(first, self.config)
        self._track = _Running(preprocessor, supervisor, slow_loop)
        self._result = TrackResult(start, TrackState.TRACKING, 1.0, 1.0)
        return self._result

    def update(
        self,
        frame: Array | Frame,
        *,
        hints: Any = None,
        depth: Array | Depth | None = None,
        time: float | None = None,
        hints_time: float | None = None,
    ) -> TrackResult:
        """Track into the next frame.

        Args:
            hints: a detector's boxes of things of the target's kind, or None if it did not run.
            depth: metres, aligned with the frame, at any resolution. NaN and 0 are unknown.
            time: the frame's, in seconds. Without it, frames count as 1/30 s apart.
            hints_time: the time of the frame that the hints were found on, if it is an earlier one.
        """
        preprocessor, _, slow_loop = self._running()
        # The slow loop replays frames, and the caller may use its arrays again.
        if slow_loop and slow_loop.is_usable and not self._result.ended:
            frame, depth = (a.copy() if isinstance(a, np.ndarray) else a for a in (frame, depth))
        image = as_frame(frame)
        if self._result.ended:
            return self._result
        inputs = preprocessor.take(image, self._result, hints, depth, (time, hints_time))
        if slow_loop:
            slow_loop.take_answers(inputs.time, self.config, self._step)
        self._result = self._step(inputs)
        if slow_loop:
            slow_loop.ask(inputs, self.config)
        return self._result

    def _step(self, inputs: FrameInput) -> TrackResult:
        """Algorithm 2 of the paper, with its step numbers."""
        supervisor, config = self._running().supervisor, self.config
        prediction = supervisor.predict(inputs, config)
        model = supervisor.appearance.active.model
        filter, channels = model.filter, model.channels

        # Localisation
        peaks = model.locate(inputs.view, prediction.guesses)  # 1
        # Which candidate is the target, and at what scale (3)? In the paper, the highest peak.
        decision = supervisor.decide(prediction, peaks, config)
        state = decision.state
        if state.schedule.is_update:
            channels.detect(model.search.spectrum, filter.model)  # 2

        # Update
        if decision.update:
            sample, sizes = supervisor.candidates.sample, supervisor.candidates.training.sizes
            weight, possible = (
                decision.update.weight,
                supervisor.possible_cells(prediction, state.target.pose),
            )
            mask = state.verification.mask  # the verifier's stands in for the segmentation
            rate = over(config.histogram_learning_rate, weight)
            model.colours.update(sample.colours, rate, mask)  # 4, 5
            if mask is None:
                model.spatial.estimate(model.colours, sample.colours)  # 6
            else:
                model.spatial.replace(mask)
            filter.solve(sample.spectrum, model.spatial.limit(possible))  # 7
            rate = over(config.channel_weight_learning_rate, weight)
            channels.update(sample.spectrum, filter.latest, rate, config.update_period)  # 8, 9, 11
            filter.update(over(config.filter_learning_rate, weight))  # 10
            if model.scale and sizes:
                model.scale.update(sizes, over(config.scale_learning_rate, weight))
        supervisor.commit(inputs, decision, config)

        trimmed = supervisor.appearance.refinement.state.shown.trim(state.target.pose)
        box = inside(trimmed, state.image_size).box
        ended = 0 < config.end_after_lost_frames <= state.status.lost_frames
        return TrackResult(box, state.status.state, decision.confidence, channels.detection, ended)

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
        supervisor = self._running().supervisor
        model = supervisor.candidates.appearance.model
        return Inspection(
            supervisor.candidates.sample.patch.copy(),
            model.spatial.mask.copy(),
            model.response.copy(),
            model.channels.weights.copy(),
            supervisor.state.cached.score.visibility.evidence,
        )

    def clues(self) -> Clues:
        """The features that the last frame's confidence was computed from."""
        return self._running().supervisor.state.cached.score.features

    def reliable_points(self) -> Array:
        """(n, 2) x and y in the image of the cells that the reliability map calls target."""
        supervisor = self._running().supervisor
        pose, model = supervisor.state.target.pose, supervisor.appearance.active.model
        x, x_step, y, y_step, x_skew, y_skew = model.region.area(pose).warp(*model.response.shape)
        cells = np.argwhere(model.spatial.foreground)
        return cells.dot([[x_skew, y_step], [x_step, y_skew]]) + np.array([x, y]) + 0.5

    def mask(self) -> Array:
        """Frame-sized booleans that are true on the target, and all false while it is LOST.

        It is the verifier's last mask, moved with the box, or else the reliability map.
        """
        supervisor = self._running().supervisor
        (width, height), model = supervisor.state.image_size, supervisor.appearance.active.model
        if self._result.state == TrackState.LOST:
            return np.zeros((height, width), bool)
        outline = self.outline() or Outline(
            (model.spatial.foreground > 0) * np.uint8(255),
            model.region.area(supervisor.state.target.pose),
        )
        return outline.on_image((width, height))

    def outline(self) -> Outline | None:
        """The verifier's last mask, moved with the box, or None. `polygon()` gives its edge."""
        _, supervisor, slow_loop = self._running()
        if not (slow_loop and slow_loop.outline and self.verified_age() < math.inf):
            return None
        outline, then = slow_loop.outline
        return outline.carried(then, supervisor.state.target.pose)

    def verified_age(self) -> float:
        """Seconds since the frame on which the verifier confirmed this box, or infinity."""
        verification = self._running().supervisor.state.verification
        return verification.age if verification.verdict > 0 else math.inf

    def is_verifiable(self) -> bool:
        """False without a verifier, and if its first mask is not of what the box holds."""
        slow_loop = self._running().slow_loop
        return bool(slow_loop and slow_loop.is_usable)

    def spacing(self) -> float:
        """The step in pixels at which the next frame is sampled. Finer detail is not used."""
        supervisor = self._running().supervisor
        area = supervisor.appearance.active.model.region.area(supervisor.state.target.pose)
        samples = CROP_SIDE if self.is_verifiable() else self.config.grid_size * CELL
        spacing = min(area.width, area.height) / samples
        return spacing if self._result.state == TrackState.TRACKING else spacing / 2  # it searches

    def _new_link(self) -> Link | None:
        if not self.config.verifier_model:
            return None
        return self._link or LocalLink(self.config.verifier_model, self.config.verifier_threads)

    def _running(self) -> _Running:
        if self._track is None:
            raise RuntimeError("there is no target yet; call init(frame, box) first")
        return self._track
