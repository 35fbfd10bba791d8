"""The tracker: the paper's Algorithm 2, with a supervisor between localisation and update."""

from __future__ import annotations

import copy
import dataclasses
from typing import Any, NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.frame import Frame, View, as_frame
from csrdcf_ros.core.init_region import read_start
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.timebase import over
from csrdcf_ros.dcf.colour_names import loaded_names
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.identity.appearance.colour_mode import ColourModes
from csrdcf_ros.identity.confidence.identity_score import Clues
from csrdcf_ros.identity.confidence.visibility import Evidence
from csrdcf_ros.identity.preprocessor import Preprocessor
from csrdcf_ros.identity.target_state import TargetState
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import CELL, Array


class _Running(NamedTuple):
    preprocessor: Preprocessor
    course: TargetState
    colour_modes: ColourModes


class Inspection(NamedTuple):
    """Copies of the tracker's working data, over the search region."""

    patch: Array  # (1 or 3, height, width) pixels
    reliability_map: Array  # (grid, grid)
    response: Array  # (grid, grid), with zero displacement in the middle
    channel_weights: Array
    evidence: Evidence  # whether the filter's object is visible; see also `Tracker.clues`


class Tracker:
    """Follows one target. Separate trackers may run on separate threads. It can be pickled.

    A frame is a grey, BGR or BGRA array of 8-bit, 16-bit or float pixels.
    """

    def __init__(self, config: TrackerConfig | str | None = None) -> None:
        """Take settings, or the name of a preset."""
        self.config: TrackerConfig = (
            config
            if isinstance(config, TrackerConfig)
            else TrackerConfig.preset(config or "default")
        )
        self._kernels = load_kernels(self.config.backend)
        if self.config.colour_names_file:
            loaded_names(self.config.colour_names_file)
        self._track: _Running | None = None

    def init(
        self,
        frame: Array | Frame,
        box: Any = None,
        mask: Array | None = None,
        *,
        time: float | None = None,
    ) -> TrackResult:
        """Start over on a target. If that raises ValueError, a running track goes on.

        Args:
            box: x, y, width and height, or the four corners of a rotated box.
            mask: a frame-sized array that is non-zero on the target; it needs no box.
            time: the frame's, in seconds; see `update`.
        """
        image, levels = as_frame(frame), Normalisation(self.config)
        start, outline = read_start(image, box, mask)
        view, pose = View(image, self._kernels, *levels.follow(image, start)), Pose.of(start)
        preprocessor = Preprocessor(view, levels, time, self.config.use_scene)
        model = Model(self.config, view, pose, outline)
        course = TargetState(pose, (image.width, image.height), self._kernels)
        self._track = _Running(preprocessor, course, ColourModes(self.config, model, course))
        self._shown = model, model.first.sample, self._track.colour_modes.track.supervisor.first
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
        """Track into the next frame. The numbers are the steps of Algorithm 2.

        Args:
            hints: a detector's boxes of things of the target's kind, or None if it did not run.
            depth: metres, aligned with the frame, at any resolution. NaN and 0 are unknown.
            time: the frame's, in seconds. Without it, frames count as 1/30 s apart.
            hints_time: the time of the frame that the hints were found on, if it is an earlier one.
        """
        (preprocessor, course, colour_modes), config, image = (
            self._running(),
            self.config,
            as_frame(frame),
        )
        if self._result.ended:
            return self._result
        inputs = preprocessor.take(image, self._result, hints, depth, (time, hints_time))
        model, supervisor = colour_modes.before(inputs)
        filter, channels = model.filter, model.channels

        # Localisation
        peaks = model.locate(inputs.view, supervisor.predict(inputs, config))  # 1
        choice = supervisor.choose(inputs, peaks, config)  # in the paper, always the highest
        if choice.is_judged:
            channels.detect(model.search.spectrum, filter.model)  # 2

        # Is that the target, and at what scale (3)?
        decision = supervisor.decide(inputs, choice, config)
        if decision.rollback:
            model.restore(decision.rollback.filter, decision.rollback.histograms)

        # Update
        sample, sizes, update_weight = decision.sample, decision.sizes, decision.update_weight
        if update_weight:
            rate = over(config.histogram_learning_rate, update_weight)
            model.colours.update(sample.colours, rate)  # 4, 5
            model.spatial.estimate(model.colours, sample.colours)  # 6
            filter.solve(sample.spectrum, model.spatial.limit(decision.possible))  # 7
            rate = over(config.channel_weight_learning_rate, update_weight)
            channels.update(sample.spectrum, filter.latest, rate, config.update_period)  # 8, 9, 11
            filter.update(over(config.filter_learning_rate, update_weight))  # 10
            if model.scale and sizes:
                model.scale.update(sizes, over(config.scale_learning_rate, update_weight))
            supervisor.remember(decision)
        colour_modes.after(inputs.view, decision)

        self._shown = model, sample, decision.score
        box = course.margins.tightened(decision.pose).box
        ended = 0 < config.end_after_lost_frames <= course.states.lost_frames
        self._result = TrackResult(
            box, decision.state, decision.confidence, channels.detection, ended
        )
        return self._result

    def __copy__(self) -> Tracker:
        """Two trackers must not share one model."""
        return copy.deepcopy(self)

    def reconfigure(self, config: TrackerConfig) -> None:
        """Take over the live settings, such as learning rates and thresholds, and no others."""
        live = [name for name, setting in config.describe().items() if setting.live]
        self.config = dataclasses.replace(
            self.config, **{name: getattr(config, name) for name in live}
        )

    def inspect(self) -> Inspection:
        self._running()
        model, sample, score = self._shown
        return Inspection(
            sample.patch.copy(),
            model.spatial.mask.copy(),
            model.response.copy(),
            model.channels.weights.copy(),
            score.seen.evidence,
        )

    def clues(self) -> Clues:
        """What the last frame's confidence was made of."""
        self._running()
        return self._shown[2].clues

    def reliable_points(self) -> Array:
        """(n, 2) x and y in the image of the cells that the reliability map calls target."""
        pose, model = self._running().course.motion.pose, self._shown[0]
        x, x_step, y, y_step, x_skew, y_skew = model.region.area(pose).warp(*model.response.shape)
        cells = np.argwhere(model.spatial.foreground)
        return cells.dot([[x_skew, y_step], [x_step, y_skew]]) + np.array([x, y]) + 0.5

    def spacing(self) -> float:
        """The pixels between two samples of the next frame. Finer detail is of no use to it."""
        pose = self._running().course.motion.pose
        area = self._shown[0].region.area(pose)
        spacing = min(area.width, area.height) / (self.config.grid_size * CELL)
        return spacing if self._result.state == TrackState.TRACKING else spacing / 2  # it searches

    def _running(self) -> _Running:
        if self._track is None:
            raise RuntimeError("there is no target yet; call init(frame, box) first")
        return self._track
