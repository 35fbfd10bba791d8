"""All that is learnt of the target, in colour and in grey."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.ignore_mask import IgnoreMask
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.appearance import Appearance
from csrdcf_ros.identity.appearance.box_refinement import BoxRefinement
from csrdcf_ros.identity.appearance.colour_mode import has_switched
from csrdcf_ros.identity.appearance.model_copy import Store
from csrdcf_ros.identity.appearance.saved_view import SavedView
from csrdcf_ros.identity.confidence.looks import Looks
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.analyser import SceneChange


class Update(NamedTuple):
    """What to learn from a frame. Nothing is learnt from one that has no `Update`."""

    weight: float  # in usual frames' worth
    frames: int  # that it stands for
    is_good: bool  # its responses count as usual
    is_confident: bool  # it may change what the running filter is checked against
    is_plain: bool  # nothing else can be in the box, so its view may settle a later doubt


class _State(NamedTuple):
    active: Appearance
    first: SavedView
    recent: SavedView  # of a confident frame
    shape: Pose  # the first box, as the camera would show it now
    inactive: Appearance | None = None  # that of the other mode
    switched: float = 0.0  # the time of the last switch
    recent_time: float = 0.0


class AppearanceModel:
    """A colour model is useless on grey video, so each mode gets an `Appearance` when needed.

    It keeps two views of the target as pixels, from which it can learn again after a change of
    the camera.
    """

    def __init__(
        self, config: TrackerConfig, view: View, pose: Pose, outline: Array | None
    ) -> None:
        model = Model(config, view, pose, outline)
        first = SavedView.of(model.first, model.region)
        self.refinement = BoxRefinement(pose)
        self.state = _State(active=Appearance(model), first=first, recent=first, shape=pose)
        self._config = config
        self._kernels = view.kernels

    @property
    def active(self) -> Appearance:
        return self.state.active

    def arrays(self) -> list[Array]:
        return []

    def stores(self) -> list[Store]:
        stores: list[Store] = [self, self.refinement, *self.active.stores()]
        if inactive := self.state.inactive:
            stores += inactive.stores()
        return stores

    def learn(self, sample: Sample, looks: Looks, update: Update, time: float) -> None:
        """Call after the paper's model has learnt from the sample."""
        state = self.state
        active = state.active
        active.learn(looks.responses, update.frames, update.is_good)
        if update.is_plain:
            active.templates.learn(sample, looks.templates, update.frames)
        if not update.is_confident:
            return
        active.learn_confident(sample, looks.colours, update.frames)
        is_due = time - state.recent_time >= TUNING.recent_view_interval
        if is_due and sample.patch.shape == state.recent.patch.shape:
            recent = SavedView.of(sample, active.model.region)
            self.state = state._replace(recent=recent, recent_time=time)

    def take_recent(self, view: View, pose: Pose) -> None:
        """Catch up with a later view of the target than the first."""
        active = self.active
        sample = active.relearn(view, pose)
        active.gallery.add_own(sample)
        self.state = self.state._replace(recent=SavedView.of(sample, active.model.region))

    def follow_change(self, scene: SceneChange, last: Sample | None) -> None:
        """Learn again from the saved views, as the camera would show them now.

        Args:
            last: the last frame's sample, if that was of the target.
        """
        state = self.state
        recent = SavedView.of(last, state.active.model.region) if last else state.recent
        shape = state.shape
        if scene.remap:
            shape = scene.remap.turn_only(scene.remap.old).apply(shape)
            self.refinement.turn(scene.remap)
        self._start_over(state.first.changed(scene), shape)
        self._relearn(self.active, recent.changed(scene))

    def forget_overlay(self, marks: IgnoreMask, pose: Pose) -> None:
        """Learn again without these marks, if the box was drawn over them and is still there."""
        state = self.state
        if pose.box.overlap(state.shape.box) and marks.cover(self._kernels, state.shape):
            area = state.active.model.region.area(state.shape)
            self._start_over(state.first.without(marks, area, self._kernels), state.shape)

    def follow_mode(self, inputs: FrameInput, pose: Pose, is_confident: bool) -> None:
        """Call if the whole picture is in the other mode. Switch, if the target's region is too.

        A grey model works on colour, so new colours can wait for a confident frame.
        """
        state = self.state
        region = state.active.model.region
        if not has_switched(inputs, region, pose):
            return
        other = state.inactive
        if other is None or inputs.time - state.switched > TUNING.stale_mode_age:
            if not region.is_grey:
                other = self._renewed_grey()
            elif is_confident:
                other = self._renewed_colour(inputs.view, pose)
            else:
                return
        self.state = state._replace(active=other, inactive=state.active, switched=inputs.time)

    def _start_over(self, first: SavedView, shape: Pose) -> None:
        model = Model(self._config, *first.replay(self._kernels), outline=None, shape=shape)
        first = SavedView.of(model.first, model.region)
        self.state = _State(active=Appearance(model), first=first, recent=first, shape=shape)

    def _relearn(self, appearance: Appearance, recent: SavedView) -> None:
        appearance.relearn(*recent.replay(self._kernels))

    def _renewed_colour(self, view: View, pose: Pose) -> Appearance:
        """Give the colour appearance, learnt from the present frame."""
        colour = self.state.inactive
        if colour is None:
            return Appearance(self._model(view, pose, is_grey=False), self.active)
        colour.relearn(view, pose)
        return colour

    def _renewed_grey(self) -> Appearance:
        """Give the grey appearance, learnt from a recent confident view."""
        grey = self.state.inactive
        if grey is None:
            grey = Appearance(self._model(*self.state.first.replay(self._kernels), is_grey=True))
        self._relearn(grey, self.state.recent)
        return grey

    def _model(self, view: View, pose: Pose, is_grey: bool) -> Model:
        return Model(self._config, view, pose, None, is_grey, shape=self.state.shape)
