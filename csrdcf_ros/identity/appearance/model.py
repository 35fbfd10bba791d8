"""All that is learnt of the target, with one gate for learning and one rollback."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.appearance import Appearance
from csrdcf_ros.identity.appearance.box_refinement import BoxRefinement
from csrdcf_ros.identity.appearance.checkpoints import Checkpoints, ModelCopy, Store
from csrdcf_ros.identity.appearance.colour_mode import SavedView, has_switched
from csrdcf_ros.identity.confidence.identity_score import Score
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array, Kernels


class Update(NamedTuple):
    """What to learn from a frame. Nothing is learnt from one that has no `Update`."""

    weight: float  # in usual frames' worth
    frames: int  # that it stands for
    is_good: bool  # its responses count as usual
    is_confident: bool  # it may change what the running filter is checked against


class _State(NamedTuple):
    active: Appearance
    inactive: Appearance | None = None  # that of the other mode
    switched: float = 0.0  # the time of the last switch
    recent_offset: tuple[float, float] = (0.0, 0.0)


class _Modes:
    """The store of which appearance is active, and of a recent confident view of the target."""

    def __init__(self, first: Appearance) -> None:
        self.state = _State(first)
        self.recent_patch = first.first_sample.patch.copy()

    def arrays(self) -> list[Array]:
        return [self.recent_patch]


class AppearanceModel:
    """A colour model is useless on grey video, so each mode gets an `Appearance` when needed."""

    def __init__(
        self, config: TrackerConfig, view: View, pose: Pose, outline: Array | None
    ) -> None:
        model = Model(config, view, pose, outline)
        self.refinement = BoxRefinement(pose)
        self._modes = _Modes(Appearance(model))
        self._config = config
        self._first_pose = pose
        self._first = SavedView(model.first.patch)
        self._checkpoints = Checkpoints(
            math.ceil(TUNING.rollback_age / TUNING.checkpoint_interval) + 2
        )
        self.checkpoint(0.0)

    @property
    def active(self) -> Appearance:
        return self._modes.state.active

    def stores(self) -> list[Store]:
        stores: list[Store] = [self._modes, self.refinement, *self.active.stores()]
        if inactive := self._modes.state.inactive:
            stores += inactive.stores()
        return stores

    def checkpoint(self, time: float) -> None:
        self._checkpoints.save(time, self.stores())

    def settle(self, time: float) -> None:
        """The model is known to be of the target, so no rollback goes behind it."""
        self._checkpoints.clear()
        self.checkpoint(time)

    def rollback(self, time: float) -> None:
        """Become the model of the last checkpoint up to that time, or else of the oldest."""
        self._checkpoints.restore(time)

    def copy(self, time: float) -> ModelCopy:
        """Give a checkpoint that the caller keeps."""
        return ModelCopy(time, self.stores())

    def restore(self, copy: ModelCopy) -> None:
        self._checkpoints.drop_after(copy.time)
        copy.restore()

    def learn(self, sample: Sample, score: Score, update: Update, time: float) -> None:
        """Call after the paper's model has learnt from the sample."""
        active = self.active
        active.learn(score.responses, update.frames, update.is_good)
        if not update.is_confident:
            return
        active.learn_confident(sample, score.colours, update.frames)
        if time - self._checkpoints.times[-1] >= TUNING.checkpoint_interval - 1e-6:
            if sample.patch.shape == self._modes.recent_patch.shape:
                self._modes.recent_patch[:] = sample.patch
                self._modes.state = self._modes.state._replace(recent_offset=sample.offset)
            self.checkpoint(time)

    def follow_mode(self, inputs: FrameInput, pose: Pose, is_confident: bool) -> None:
        """Switch with the camera. A grey model works on colour, so new colours can wait."""
        modes = self._modes.state
        region = modes.active.model.region
        if not has_switched(inputs, region, pose):
            return
        other = modes.inactive
        if other is None or inputs.time - modes.switched > TUNING.stale_mode_age:
            if not region.is_grey:
                other = self._renewed_grey(inputs.view.kernels)
            elif is_confident:
                other = self._renewed_colour(inputs.view, pose)
            else:
                return
        self._modes.state = modes._replace(
            active=other, inactive=modes.active, switched=inputs.time
        )

    def _renewed_colour(self, view: View, pose: Pose) -> Appearance:
        """Give the colour appearance, learnt from the present frame."""
        colour = self._modes.state.inactive
        if colour is None:
            return Appearance(self._model(view, pose, is_grey=False), self.active)
        colour.relearn(view, pose)
        return colour

    def _renewed_grey(self, kernels: Kernels) -> Appearance:
        """Give the grey appearance, learnt from a recent confident view."""
        region = self.active.model.region
        grey = self._modes.state.inactive
        if grey is None:
            grey = Appearance(self._model(*self._first.replay(region, kernels), is_grey=True))
        recent = SavedView(self._modes.recent_patch, self._modes.state.recent_offset)
        grey.relearn(*recent.replay(region, kernels))
        return grey

    def _model(self, view: View, pose: Pose, is_grey: bool) -> Model:
        return Model(self._config, view, pose, None, is_grey, shape=self._first_pose)
