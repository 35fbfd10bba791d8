"""What is known of the target's appearance in one mode: colour, or grey."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.timebase import blend
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.colour_gallery import ColourGallery, ColourMatch
from csrdcf_ros.identity.appearance.model_copy import Store
from csrdcf_ros.identity.appearance.template import Templates
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array, aligned_copy


class Responses(NamedTuple):
    """How well a sample matches each part of the appearance."""

    peak: float  # of the filter
    sidelobe_ratio: float  # of the same
    first_similarity: float  # to the first frame's template
    contrast: float  # of the colour likelihood, between the box and its surroundings

    def toward(self, other: Responses, rate: float) -> Responses:
        return Responses(*blend(self, other, rate))


class _State(NamedTuple):
    usual: Responses
    recent: Responses
    backward: float  # the first box's share of the running filter's response on the first frame
    good_frames: int = 1
    updates: int = 0


class Appearance:
    """The paper's model, and what it is checked against.

    The running filter cannot check itself: once it has drifted, it fits the background well. So the
    first frame stays as it is, and only confident frames change the stable histograms and the
    gallery.

    Args:
        original: the appearance in the other mode, if only that one has seen the first frame.
    """

    def __init__(self, model: Model, original: Appearance | None = None) -> None:
        first = model.first
        self.model = model
        self.first_sample = first
        self.first_filter = aligned_copy(model.filter.model)
        if original:
            self.first_sample = original.first_sample
            self.first_filter = original.first_filter
        self.stable_histograms = aligned_copy(model.colours.histograms)
        self.templates = Templates(model.kernels, model.region, first)
        self.gallery = ColourGallery(model.kernels, model.region, first)
        self.state = self._first_state(first)

    def stores(self) -> list[Store]:
        return [self, self.gallery, self.templates]

    def arrays(self) -> list[Array]:
        return [*self.model.arrays(), self.stable_histograms]

    def respond(self, sample: Sample, first_similarity: float) -> Responses:
        model = self.model
        peak = model.centre_peak(sample, model.filter.model)
        return Responses(
            peak=peak.middle,
            sidelobe_ratio=(peak.middle - peak.mean) / (peak.deviation + 1e-4),
            first_similarity=first_similarity,
            contrast=model.colours.contrast(sample.colours, model.colours.histograms),
        )

    def note_recent(self, seen: Responses, is_trusted: bool) -> None:
        """Call for every frame."""
        rate = TUNING.recent_rate if is_trusted else TUNING.untrusted_rate
        state = self.state
        self.state = _State(
            usual=state.usual,
            recent=state.recent.toward(seen, rate),
            backward=state.backward,
            good_frames=state.good_frames,
            updates=state.updates,
        )

    def learn(self, seen: Responses, frames: int, is_good: bool) -> None:
        """Call after the paper's model has learnt from a frame, which stands for so many."""
        state = self.state
        usual = state.usual
        good_frames = state.good_frames
        if is_good:
            good_frames += frames
            usual = usual.toward(seen, frames * max(1 / good_frames, TUNING.usual_rate))
        is_due = state.updates % TUNING.backward_interval == 0
        self.state = _State(
            usual=usual,
            recent=state.recent,
            backward=self._backward() if is_due else state.backward,
            good_frames=good_frames,
            updates=state.updates + 1,
        )

    def learn_confident(self, sample: Sample, colours: ColourMatch, frames: int) -> None:
        """Call after `learn`, for a frame with high confidence."""
        rate = frames * TUNING.stable_rate
        self.model.kernels.blend(self.stable_histograms, self.model.colours.histograms, rate)
        self.gallery.learn(sample, colours, frames)

    def learn_verified(self, sample: Sample, rate: float) -> None:
        """Call after the paper's model has learnt from a sample that is surely of the target."""
        self.model.kernels.blend(self.stable_histograms, self.model.colours.histograms, rate)
        self.gallery.add_own(sample)
        self.templates.take_recent(sample, rate)
        expected = self._first_state(sample)
        self.state = self.state._replace(
            usual=self.state.usual.toward(expected.usual, rate),
            recent=self.state.recent.toward(expected.recent, rate),
            backward=expected.backward,
        )

    def relearn(self, view: View, pose: Pose) -> Sample:
        """Catch up with the target as it is now, after a gap. Give its sample."""
        sample = self.model.relearn(view, pose)
        self.stable_histograms[:] = self.model.colours.histograms
        self.templates.take_recent(sample)
        self.state = self._first_state(sample)
        return sample

    def _backward(self) -> float:
        return self.model.centre_peak(self.first_sample, self.model.filter.model).share

    def _first_state(self, learnt: Sample) -> _State:
        seen = self.respond(learnt, self.templates.compare(learnt).first_similarity)
        expected = Responses(
            peak=TUNING.unseen_share * seen.peak,
            sidelobe_ratio=TUNING.unseen_share * seen.sidelobe_ratio,
            first_similarity=TUNING.unseen_share * seen.first_similarity,
            contrast=seen.contrast,
        )
        return _State(usual=expected, recent=expected, backward=self._backward())
