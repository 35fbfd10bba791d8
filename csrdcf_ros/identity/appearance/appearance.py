"""What is known of the target's appearance in one mode: colour, or grey."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.checkpoints import Store
from csrdcf_ros.identity.appearance.colour_gallery import ColourGallery, ColourMatch
from csrdcf_ros.identity.appearance.template import Template
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array, aligned_copy

_UNSEEN = 0.75  # what is left of a response on a frame that was not learnt from
_BACKWARD_INTERVAL = 4  # updates; the running filter moves slowly


class Responses(NamedTuple):
    """How well a sample matches each part of the appearance."""

    running: float  # the peak of the running filter
    sidelobe_ratio: float  # of the same
    stable: float  # the peak of the stable filter
    first_similarity: float  # to the first frame's template
    contrast: float  # of the colour likelihood, between the box and its surroundings

    def toward(self, other: Responses, rate: float) -> Responses:
        return Responses(*[old + rate * (new - old) for old, new in zip(self, other, strict=True)])


class _State(NamedTuple):
    usual: Responses
    recent: Responses
    backward: float  # the first box's share of the running filter's response on the first frame
    good_frames: int = 1
    confident_frames: int = 1
    updates: int = 0


class Appearance:
    """The paper's model, and what it is checked against.

    The running filter cannot check itself: once it has drifted, it fits the background well. So the
    first frame stays as it is, and only confident frames change the stable filter and histograms
    and the gallery.

    Args:
        original: the appearance in the other mode, if only that one has seen the first frame.
    """

    def __init__(self, model: Model, original: Appearance | None = None) -> None:
        first = model.first
        self.model = model
        self.first_sample: Sample = original.first_sample if original else first
        self.first_filter: Array = (
            original.first_filter if original else aligned_copy(model.filter.model)
        )
        self.stable_filter: Array = aligned_copy(model.filter.model)
        self.stable_histograms: Array = aligned_copy(model.colours.histograms)
        self.template = Template(model.kernels, model.region, first)
        self.gallery = ColourGallery(model.kernels, model.region, first)
        self.state = self._first_state(first)

    def stores(self) -> list[Store]:
        return [self, self.gallery]

    def arrays(self) -> list[Array]:
        return [*self.model.arrays(), self.stable_filter, self.stable_histograms]

    def respond(self, sample: Sample) -> Responses:
        model = self.model
        peak = model.centre_peak(sample, model.filter.model)
        return Responses(
            running=peak.middle,
            sidelobe_ratio=(peak.middle - peak.mean) / (peak.deviation + 1e-4),
            stable=model.centre_peak(sample, self.stable_filter).middle,
            first_similarity=self.template.similarity(sample),
            contrast=model.colours.contrast(model.colours.likelihood(sample.colours)),
        )

    def note_recent(self, seen: Responses, is_trusted: bool) -> None:
        rate = TUNING.recent_rate if is_trusted else TUNING.forgiving_rate
        self.state = self.state._replace(recent=self.state.recent.toward(seen, rate))

    def learn(self, seen: Responses, frames: int, is_good: bool) -> None:
        """Call after the paper's model has learnt from a frame, which stands for so many."""
        state = self.state
        usual = state.usual
        good_frames = state.good_frames
        if is_good:
            good_frames += frames
            usual = usual.toward(seen, frames * max(1 / good_frames, TUNING.usual_rate))
        is_due = state.updates % _BACKWARD_INTERVAL == 0
        self.state = state._replace(
            usual=usual,
            backward=self._backward() if is_due else state.backward,
            good_frames=good_frames,
            updates=state.updates + 1,
        )

    def learn_confident(self, sample: Sample, colours: ColourMatch, frames: int) -> None:
        model = self.model
        count = self.state.confident_frames + frames
        rate = frames * max(0.3 / count, TUNING.stable_rate)
        model.kernels.blend(self.stable_filter, model.filter.latest, rate)
        model.kernels.blend(
            self.stable_histograms, model.colours.histograms, 2 * frames * TUNING.stable_rate
        )
        self.gallery.learn(sample, colours, frames)
        self.state = self.state._replace(confident_frames=count)

    def learn_verified(self, sample: Sample, rate: float) -> None:
        """Call after the paper's model has learnt from a sample that is surely of the target."""
        model = self.model
        model.kernels.blend(self.stable_filter, model.filter.latest, rate)
        model.kernels.blend(self.stable_histograms, model.colours.histograms, rate)
        self.gallery.add_own(sample)
        expected = self._first_state(sample)
        self.state = self.state._replace(
            usual=self.state.usual.toward(expected.usual, rate),
            recent=self.state.recent.toward(expected.recent, rate),
            backward=expected.backward,
        )

    def relearn(self, view: View, pose: Pose) -> None:
        """Catch up with the target as it is now, after a while in the other mode."""
        sample = self.model.relearn(view, pose)
        self.stable_filter[:] = self.model.filter.model
        self.stable_histograms[:] = self.model.colours.histograms
        self.state = self._first_state(sample)

    def _backward(self) -> float:
        return self.model.centre_peak(self.first_sample, self.model.filter.model).share

    def _first_state(self, learnt: Sample) -> _State:
        seen = self.respond(learnt)
        expected = Responses(*(_UNSEEN * each for each in seen))._replace(contrast=seen.contrast)
        return _State(usual=expected, recent=expected, backward=self._backward())
