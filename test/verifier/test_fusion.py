"""The fusion, with a verifier that knows where the target is. `test/model` has the real one."""

import copy
import math
from concurrent.futures import Future
from unittest import mock

import numpy as np
import pytest
from planted import GROUND, START, moved, scene
from trials import Trial, is_found, is_lost

from csrdcf_ros import Box, Tracker, TrackerConfig, TrackState
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.verification import MASK_SIDE, UNKNOWN_TARGET, Answer, Kind
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.robot.tracking.frame_buffer import Stamped
from csrdcf_ros.robot.tracking.track import Target

FAR = moved(START, 110)


class Run:
    """A tracker and its link. An answer shows the `truth` of its frame, or is `reply`."""

    def __init__(self, box=START, truth=START, image=None, **settings):
        self.truth, self.reply, self.asked, self.frame = truth, None, [], 0
        self.tracker = Tracker(TrackerConfig.preset("verified", **settings), link=self)
        with self._seeing_crops():
            self.tracker.init(scene(START) if image is None else image, box)

    def play(self, image, truth, frames):
        self.truth, results = truth, []
        with self._seeing_crops():
            for _ in range(frames):
                self.frame += 1
                results.append(self.tracker.update(image))
        return results

    def is_free_for(self, target, need):
        return True

    def ask(self, question):
        self.asked.append((self.frame, question.kind))
        if isinstance(self.reply, Future):
            return self.reply
        crop, mask = (
            self.first if question.kind == Kind.FIRST else self.crop,
            np.full((MASK_SIDE,) * 2, -80, np.int8),
        )
        truth = self.first_truth if question.kind == Kind.FIRST else self.truth
        if truth:
            x, y, width, height = crop.box_of(Pose.of(truth)).scaled(0.25, 0.25)
            rows, columns = (
                np.rint([a, a + b]).clip(0).astype(int) for a, b in ((y, height), (x, width))
            )
            mask[slice(*rows), slice(*columns)] = 80
        answer = Future()
        answer.set_result(self.reply or Answer(mask[None], (0.9,), 8.0 if mask.max() > 0 else -5.0))
        return answer

    def _seeing_crops(self):
        planes = Crop.planes

        def seen(crop, view):
            self.crop = crop
            if not self.frame:
                self.first, self.first_truth = crop, self.truth
            return planes(crop, view)

        return mock.patch.object(Crop, "planes", seen)


def test_it_asks_once_a_period_and_at_once_when_the_confidence_falls():
    run = Run()
    run.play(scene(START), START, 36)
    run.play(GROUND, None, 3)
    assert run.asked == [(0, Kind.FIRST), (15, Kind.FOLLOW), (30, Kind.FOLLOW), (37, Kind.FOLLOW)]


@pytest.mark.parametrize("delay", [0.1, 0.5, 1.0])
def test_an_identity_switch_is_undone_after_the_delay_and_the_frames_since_are_replayed(delay):
    """The two are identical, so only the verifier knows. The target then walks on."""
    lag, right = round(30 * delay), 0
    for seed in range(20):
        trial = Trial(seed, 0)
        run = Run(image=trial.scene(START), verifier_delay=delay)
        run.play(trial.scene(START), START, 14)
        boxes = [moved(START, 85 + 3 * n) for n in range(lag + 4)]
        results = [run.play(trial.scene(START, box), box, 1)[0] for box in boxes]
        is_late = results[lag - 1].box.overlap(START) > 0.7
        right += is_late and is_found(results[lag:], boxes[lag:], grace=0)
    assert right >= 19


def test_an_absent_target_is_lost_whatever_the_filter_sees_until_the_verifier_finds_it():
    run, image = Run(), scene(START)
    run.play(image, START, 14)
    assert is_lost(run.play(image, None, 75)[15:], grace=2)
    assert run.tracker.verified_age() == math.inf and not run.tracker.mask().any()
    assert is_found(run.play(image, START, 50), [START] * 50, grace=35)


def test_while_lost_it_searches_a_wide_view():
    run, back = Run(), moved(START, 200, 150)
    run.play(scene(START), START, 10)
    run.play(GROUND, None, 40)
    other_side = scene(back, picture=255 - scene(START)[180:244, 200:256])
    assert is_found(run.play(other_side, back, 70), [back] * 70, grace=60)
    assert Kind.SEARCH in [kind for _, kind in run.asked]


def test_a_weak_answer_elsewhere_moves_nothing_but_ends_tracking():
    run, mask = Run(), np.full((1, MASK_SIDE, MASK_SIDE), -80, np.int8)
    run.play(scene(START), START, 14)
    mask[0, :20, :20] = 80
    run.reply = Answer(mask, (0.5,), 3.0)
    last = run.play(scene(START), START, 20)[-1]
    assert last.state != TrackState.TRACKING and last.box.overlap(START) > 0.9


def test_the_box_keeps_the_users_framing_and_the_mask_is_the_verifiers():
    drawn = Box(START.x, START.y, START.width, 1.5 * START.height)
    run = Run(drawn, tighten_box=False)
    assert run.play(scene(START), START, 70)[-1].box.overlap(drawn) > 0.85
    rows, columns = np.nonzero(run.tracker.mask())
    assert (
        Box.between((columns.min(), rows.min()), (columns.max(), rows.max())).overlap(START) > 0.85
    )


def test_a_half_hidden_target_keeps_its_whole_box():
    run, upper = Run(), START._replace(height=START.height / 2)
    run.play(scene(START), START, 20)
    results = run.play(scene(START), upper, 50)
    assert is_found(results, [START] * 50, grace=0, iou=0.8) and run.tracker.verified_age() < 1.1


def test_a_sliver_of_the_target_is_lost_and_is_watched_until_it_comes_out():
    run, sliver = Run(), START._replace(width=START.width / 6)
    run.play(scene(START), START, 14)
    assert is_lost(run.play(scene(START), sliver, 90)[15:], grace=2)
    assert Kind.SEARCH not in [kind for _, kind in run.asked]
    assert is_found(run.play(scene(START), START, 40), [START] * 40, grace=32)


def test_a_target_that_moves_away_is_not_taken_for_hidden():
    run = Run()
    boxes = [Box.around(*START.centre, 56 * 0.99**n, 64 * 0.99**n) for n in range(100)]
    assert is_found([run.play(scene(box), box, 1)[0] for box in boxes], boxes, grace=0, iou=0.7)


def test_a_first_mask_of_something_else_keeps_the_verifier_out():
    run = Run(truth=moved(START, 50))
    assert is_found(run.play(scene(START), None, 60), [START] * 60, grace=0)
    assert len(run.asked) == 1 and not run.tracker.is_verifiable()


def test_with_a_silent_verifier_the_boxes_are_those_of_default():
    run, plain = Run(verifier_wait=False), Tracker()
    run.reply = Future()
    run.tracker.init(scene(START), START)
    plain.init(scene(START), START)
    for step in range(1, 120):
        image = scene(moved(START, step))
        assert run.play(image, None, 1) == [plain.update(image)]
    assert run.tracker.verified_age() == math.inf


def test_an_objection_ends_when_the_verifier_stops():
    run = Run(verifier_wait=False)
    assert is_lost(run.play(scene(START), None, 15), grace=10)
    run.reply = Future()
    assert is_found(run.play(scene(START), None, 110), [START] * 110, grace=100)


def test_a_restarted_verifier_is_shown_the_first_frame_again():
    run = Run(verifier_wait=False)
    run.play(scene(START), START, 9)
    run.reply, run.asked = Answer.failed(UNKNOWN_TARGET), []
    run.play(scene(START), START, 3)
    run.reply = None
    run.play(scene(START), START, 9)
    assert [kind for _, kind in run.asked][:3] == [Kind.FOLLOW, Kind.FIRST, Kind.FOLLOW]
    assert run.tracker.verified_age() < 0.3


def test_an_answer_about_a_replaced_target_does_nothing():
    run, late = Run(verifier_wait=False), Future()
    run.play(scene(START), START, 9)
    run.reply = late
    run.play(scene(START), START, 5)
    run.reply = Future()
    run.tracker.init(scene(FAR), FAR)
    late.set_result(Answer(np.full((1, MASK_SIDE, MASK_SIDE), -80, np.int8), (0.0,), -9.0))
    assert is_found(run.play(scene(FAR), None, 9), [FAR] * 9, grace=0)


def test_the_caller_may_use_its_frame_buffer_again():
    fresh, reusing, buffer = Run(), Run(), GROUND.copy()
    for step in range(1, 50):
        buffer[:] = scene(box := moved(START, 3 * step))
        assert reusing.play(buffer, box, 1) == fresh.play(copy.copy(buffer), box, 1)


def test_without_the_verifier_the_mask_is_the_reliability_map_and_a_click_says_what_to_do():
    tracker = Tracker()
    tracker.init(scene(START), START)
    mask = tracker.mask()
    assert mask.shape == (480, 640) and mask.dtype == bool
    assert mask[180:244, 200:256].sum() > max(0.5 * START.area, 0.8 * mask.sum())
    with pytest.raises(ValueError, match="a click needs the verifier: use the preset verified"):
        tracker.init(scene(START), point=START.centre)
    assert tracker.update(scene(START)).state == TrackState.TRACKING


def test_the_callers_first_array_may_be_used_again():
    def boxes(is_reused):
        image = scene(START)
        run = Run(image=image)
        if is_reused:
            image[:] = GROUND[::-1]
        return run.play(scene(START), START, 30)

    assert boxes(True) == boxes(False)


def test_an_exception_in_an_answer_is_logged_once_and_the_track_goes_on(caplog):
    run = Run()
    run.reply = Future()
    run.reply.set_exception(RuntimeError("the device is gone"))
    results = run.play(scene(START), START, 120)
    assert {each.state for each in results} == {TrackState.TRACKING}
    assert caplog.text.count("the device is gone") == 1 and run.tracker.verified_age() == math.inf


def test_the_frames_kept_for_a_replay_stay_within_their_limit():
    run = Run(verifier_period=0.03, verifier_delay=2)
    loop = run.tracker._track.slow_loop
    for _ in range(70):
        run.play(scene(START), START, 1)
        kept = [*loop._history.after(-1), *(each.inputs for each in loop._asked)]
        assert len({each.time for each in kept}) <= 20


@pytest.mark.parametrize(("gap", "age"), [(0.04, 0.04), (1.5, 1.5), (600, math.inf)])
def test_the_verified_age_runs_on_real_time(gap, age):
    run = Run()
    run.play(scene(START), START, 20)
    run.reply = Answer.failed("gone")
    run.play(scene(START), START, 15)
    tracker = run.tracker
    tracker.update(scene(START), time=100.0)
    before = tracker.verified_age()
    tracker.update(scene(START), time=100.0 + gap)
    assert tracker.verified_age() - before == pytest.approx(age)


def test_a_stall_counts_although_the_stamps_stand_still():
    link = Run()
    frame = Frame(scene(START))

    def stamped(number, arrival):
        return Stamped(number, 0, "", 0, lambda: frame, arrival=arrival)

    link.frame = 0
    with link._seeing_crops():
        target = Target("", TrackerConfig.preset("verified"), stamped(1, 0), START, link)
        target.advance(stamped(2, 0.03), frame, 0)
        assert target.tracker.verified_age() < 0.1
        link.reply = Future()
        target.advance(stamped(3, 6), frame, 0)
    assert target.tracker.verified_age() > 5.9


@pytest.mark.parametrize(("columns", "is_taken"), [(np.s_[:], False), (np.s_[30:60], True)])
def test_a_click_on_what_runs_across_the_picture_is_refused(columns, is_taken):
    run = Run()
    masks = np.full((3, MASK_SIDE, MASK_SIDE), -80, np.int8)
    masks[:, 40:70, columns] = 80
    run.reply = Answer(masks, (0.9, 0.8, 0.7), 8.0)
    try:
        run.tracker.init(scene(START), point=(228, 212))
    except ValueError as error:
        assert not is_taken and "no object" in str(error)
    else:
        assert is_taken
