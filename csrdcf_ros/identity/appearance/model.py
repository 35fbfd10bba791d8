"""All that is learnt of the target, in colour and in grey."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.appearance import Appearance
from csrdcf_ros.identity.appearance.box_refinement import BoxRefinement
from csrdcf_ros.identity.appearance.colour_mode import SavedView, has_switched
from csrdcf_ros.identity.appearance.model_copy import Store
from csrdcf_ros.identity.confidence.looks import Looks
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
    recent_time: float = 0.0  # of the recent view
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

    @property
    def active(self) -> Appearance:
        return self._modes.state.active

    def stores(self) -> list[Store]:
        stores: list[Store] = [self._modes, self.refinement, *self.active.stores()]
        if inactive := self._modes.state.inactive:
            stores += inactive.stores()
        return stores

    def learn(self, sample: Sample, looks: Looks, update: Update, time: float) -> None:
        """Call after the paper's model has learnt from the sample."""
        modes = self._modes
        active = modes.state.active
        active.learn(looks.responses, update.frames, update.is_good)
        if not update.is_confident:
            return
        active.learn_confident(sample, looks.colours, update.frames)
        is_due = time - modes.state.recent_time >= TUNING.recent_view_interval
        if is_due and sample.patch.shape == modes.recent_patch.shape:
            modes.recent_patch[:] = sample.patch
            modes.state = modes.state._replace(recent_time=time, recent_offset=sample.offset)

    def follow_mode(self, inputs: FrameInput, pose: Pose, is_confident: bool) -> None:
        """Call if the whole picture is in the other mode. Switch, if the target's region is too.

        A grey model works on colour, so new colours can wait for a confident frame.
        """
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
