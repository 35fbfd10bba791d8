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
from csrdcf_ros.identity.appearance.checkpoints import Checkpoints, Snapshot, Store
from csrdcf_ros.identity.appearance.colour_mode import SavedView, has_switched
from csrdcf_ros.identity.confidence.identity_score import Score
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array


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
        self.state, self.recent_patch = _State(first), first.first_sample.patch.copy()

    def arrays(self) -> list[Array]:
        return [self.recent_patch]


class AppearanceModel:
    """A colour model is useless on grey video, so each mode gets an `Appearance` when needed."""

    def __init__(
        self, config: TrackerConfig, view: View, pose: Pose, outline: Array | None
    ) -> None:
        model = Model(config, view, pose, outline)
        self._modes, self.refinement = _Modes(Appearance(model)), BoxRefinement(pose)
        self._config, self._first_pose = config, pose
        self._first = SavedView(model.first.sample.patch)
        self._checkpoints = Checkpoints(
            math.ceil(TUNING.rollback_age / TUNING.checkpoint_interval) + 2
        )
        self.checkpoint(0.0)

    @property
    def active(self) -> Appearance:
        return self._modes.state.active

    def stores(self) -> list[Store]:
        active, inactive = self._modes.state[:2]
        return [
            self._modes,
            self.refinement,
            *active.stores(),
            *(inactive.stores() if inactive else ()),
        ]

    def checkpoint(self, time: float) -> None:
        self._checkpoints.save(time, self.stores())

    def rollback(self, time: float) -> None:
        """Become the model of the last checkpoint up to that time, or else of the oldest."""
        self._checkpoints.restore(time)

    def snapshot(self, time: float) -> Snapshot:
        """A checkpoint that the caller keeps."""
        return Snapshot(time, self.stores())

    def restore(self, snapshot: Snapshot) -> None:
        self._checkpoints.drop_after(snapshot.time)
        snapshot.restore()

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
        active, other, switched, offset = self._modes.state
        region, kernels = active.model.region, inputs.view.kernels
        if not has_switched(inputs, region, pose):
            return
        is_stale = other is None or inputs.time - switched > TUNING.stale_mode_age
        if region.is_grey and is_stale:
            if not is_confident:
                return
            if other:
                other.relearn(inputs.view, pose)
            other = other or Appearance(self._model(inputs.view, pose, is_grey=False), active)
        elif is_stale:
            other = other or Appearance(
                self._model(*self._first.replay(region, kernels), is_grey=True)
            )
            recent = SavedView(self._modes.recent_patch, offset).replay(region, kernels)
            other.relearn(*recent)
        assert other
        self._modes.state = _State(other, active, inputs.time, offset)

    def _model(self, view: View, pose: Pose, is_grey: bool) -> Model:
        return Model(self._config, view, pose, None, is_grey, shape=self._first_pose)
