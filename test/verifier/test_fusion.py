"""The fusion, with a verifier that knows where the target is. `test/model` has the real one."""

import copy
import math
import statistics
from concurrent.futures import Future
from unittest import mock

import cv2
import numpy as np
import pytest
from planted import GROUND, START, TARGET, depth_of, moved, scene
from trials import Trial, is_found, is_lost

from csrdcf_ros import Box, Tracker, TrackerConfig, TrackState
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.verification import MASK_SIDE, UNKNOWN_TARGET, Answer, Kind
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.fusion.loop import SlowLoop
from csrdcf_ros.identity.target_tracker import TargetTracker
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.robot.tracking.frame_buffer import Stamped
from csrdcf_ros.robot.tracking.track import Target

FAR = moved(START, 110)


class Run:
    """A tracker and its link. An answer shows the `truth` of its frame, or is `reply`."""

    def __init__(self, box=START, truth=START, image=None, **settings):
        self.truth, self.reply, self.asked, self.frame = truth, None, [], 0
        self.sides = []
        self.iou = 0.9
        self.presence = 8.0
        self.tracker = Tracker(TrackerConfig.preset("verified", **settings), link=self)
        with self._seeing_crops():
            self.tracker.init(scene(START) if image is None else image, box)

    def play(self, image, truth, frames, **extras):
        self.truth, results = truth, []
        with self._seeing_crops():
            for _ in range(frames):
                self.frame += 1
                results.append(self.tracker.update(image, **extras))
        return results

    def is_free_for(self, target, need):
        return True

    def ask(self, question):
        self.asked.append((self.frame, question.kind))
        self.sides.append(question.planes.shape[-1])
        if isinstance(self.reply, Future):
            return self.reply
        crop, mask = (
            self.first if question.kind == Kind.FIRST else self.crop,
            np.full((MASK_SIDE,) * 2, -80, np.int8),
        )
        truth = self.first_truth if question.kind == Kind.FIRST else self.truth
        if truth:
            x, y, width, height = crop.box_of(Pose.of(truth)).scaled(*[MASK_SIDE / crop.side] * 2)
            rows, columns = (
                np.rint([a, a + b]).clip(0).astype(int) for a, b in ((y, height), (x, width))
            )
            mask[slice(*rows), slice(*columns)] = 80
        answer = Future()
        presence = self.presence if mask.max() > 0 else -5.0
        answer.set_result(self.reply or Answer(mask[None], (self.iou,), presence))
        return answer

    def _seeing_crops(self):
        planes = Crop.planes

        def seen(crop, view):
            self.crop = crop
            if not self.frame:
                self.first, self.first_truth = crop, self.truth
            return planes(crop, view)

        return mock.patch.object(Crop, "planes", seen)


def test_a_lone_target_gets_frequent_small_crops_and_now_and_then_a_full_one():
    run = Run()
    run.play(scene(START), START, 150)
    assert len(run.asked) / 5 >= 8 and run.sides.count(448) == 4


def test_crops_are_of_the_full_size_before_during_and_after_a_crossing():
    run, sides = Run(), {}
    for x in range(330, -330, -4):
        run.sides.clear()
        run.play(scene(moved(START, x, 20), START), START, 1)
        sides |= {x: run.sides[0]} if run.sides else {}
    assert {side for x, side in sides.items() if abs(x) < 90} == {448}
    assert 224 in {side for x, side in sides.items() if x > 150}
    assert 224 in {side for x, side in sides.items() if x < -220}


def test_a_small_crop_that_does_not_confirm_changes_nothing_and_is_followed_by_a_full_one():
    run = Run()
    run.play(scene(START), START, 26)
    run.sides.clear()
    results = run.play(scene(START), None, 8)
    assert run.sides == [224, 448] and {each.state for each in results} == {TrackState.TRACKING}


def test_an_answer_that_confirms_replays_nothing_and_any_other_at_most_three_frames():
    run, step = Run(verifier_delay=1.0), TargetTracker.step
    with mock.patch.object(TargetTracker, "step", autospec=True, side_effect=step) as steps:
        run.play(scene(START), START, 89)
        assert steps.call_count == 89
        replayed = set()
        for _ in range(70):
            steps.reset_mock()
            (last,) = run.play(scene(START, FAR), FAR, 1)
            replayed.add(steps.call_count - 1)
    assert last.box.overlap(FAR) > 0.7 and replayed == {0, 3}


def test_a_correction_is_carried_along_the_way_that_the_box_has_gone_since():
    run = Run(verifier_delay=0.5, tighten_box=False)
    boxes = [moved(START, 3 * n) for n in range(1, 70)]
    results = [run.play(scene(box), box, 1)[0] for box in boxes]
    assert is_found(results, boxes, grace=0, iou=0.85) and run.tracker.verified_age() < 1.1


def test_an_answer_counts_for_less_the_older_it_is():
    def pull(delay):
        run = Run(verifier_delay=delay, verifier_full_delay=0)
        run.play(scene(START), START, round(30 * delay) - 1)
        run.play(scene(START), moved(START, 20), round(30 * delay) + 1)
        return run.tracker._track.slow_loop.outline[1].box.x - START.x

    assert 20 > pull(0.1) > 15 > pull(1.0) > 5


def test_the_verifier_settles_a_doubt_about_a_look_alike():
    run = Run()
    path = [*range(200, 0, -4), *[0] * 40]
    results = [run.play(scene(moved(START, x), START), START, 1)[0] for x in path]
    assert {each.state for each in results[-10:]} == {TrackState.TRACKING}


@pytest.mark.parametrize("zoom", [0.5, 2])
def test_the_verifier_follows_a_change_of_resolution(zoom):
    run, box = Run(), START.scaled(zoom, zoom)
    run.play(scene(START), START, 20)
    results = run.play(cv2.resize(scene(START), None, fx=zoom, fy=zoom), box, 40)
    assert is_found(results, [box] * 40, grace=0, iou=0.8) and run.tracker.verified_age() < 0.7


def test_the_verifier_is_shown_the_first_frame_again_in_a_new_polarity():
    run = Run()
    run.play(scene(START), START, 20)
    with mock.patch.object(run, "ask", wraps=run.ask) as ask:
        assert is_found(run.play(255 - scene(START), START, 30), [START] * 30, grace=2)
    question = ask.call_args_list[0].args[0]
    expected = run.first.planes(View(Frame(255 - scene(START)), load_kernels(), 1, 0))
    assert question.kind == Kind.FIRST and abs(question.planes - expected.astype(int)).mean() < 4


@pytest.mark.parametrize("delay", [0.1, 0.5, 1.0])
@mock.patch.object(SlowLoop, "_side", lambda *_: 448)
def test_an_identity_switch_is_undone_after_the_delay_and_the_frames_since_are_replayed(delay):
    """The two are identical, so only the verifier knows. The target then walks on."""
    lag, right = round(30 * delay), 0
    for seed in range(20):
        trial = Trial(seed, 0)
        run = Run(image=trial.scene(START), verifier_delay=delay, verifier_full_delay=delay)
        run.play(trial.scene(START), START, 2 * lag - 1)
        boxes = [moved(START, 75 + 3 * n) for n in range(lag + 4)]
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


@pytest.mark.parametrize(("step", "picture"), [(20, TARGET[::-1].copy()), (280, TARGET)])
def test_while_lost_it_looks_at_the_last_place_and_at_a_convincing_candidate(step, picture):
    run, back = Run(), moved(START, step, 10)
    run.play(scene(START), START, 10)
    run.play(GROUND, None, 40)
    assert is_found(run.play(scene(back, picture=picture), back, 70), [back] * 70, grace=50)


@pytest.mark.parametrize(("metres", "is_taken"), [(3, True), (4, True), (1.5, False)])
def test_a_mask_on_something_before_the_target_is_not_taken(metres, is_taken):
    run = Run()
    other = moved(START, 75)
    depth = depth_of((START, 3), (other, metres))
    run.play(scene(START), START, 20, depth=depth)
    results = run.play(scene(START, other), other, 25, depth=depth)
    assert any(each.box.overlap(other) > 0.5 for each in results) == is_taken
    assert (run.tracker.verified_age() < 0.7) == is_taken


@pytest.mark.parametrize(
    ("presence", "state"), [(8.0, TrackState.TRACKING), (2.5, TrackState.UNCERTAIN)]
)
def test_only_a_clear_answer_settles_a_crossing_with_a_look_alike(presence, state):
    run = Run()
    run.presence = presence
    for x in range(200, 0, -4):
        run.play(scene(moved(START, x), START), START, 1)
    assert {each.state for each in run.play(scene(START), START, 90)[-30:]} == {state}


def after_a_twin_has_stepped_before_the_target():
    """The model passes to the twin, who then walks on to the target's depth."""
    run = Run()
    run.play(scene(START), START, 20, depth=depth_of((START, 3)))
    for metres in np.geomspace(1.8, 3, 60):
        run.play(scene(START), START, 1, depth=depth_of((START, metres)))
    return run


def test_masks_that_follow_an_occluder_to_the_targets_depth_are_not_taken_until_the_user_confirms():
    run = after_a_twin_has_stepped_before_the_target()
    assert is_lost(run.play(scene(START), START, 60, depth=depth_of((START, 3))), grace=0)
    run.tracker.confirm()
    results = run.play(scene(START), START, 40, depth=depth_of((START, 3)))
    assert is_found(results, [START] * 40, grace=0)


def test_a_mask_beside_an_occluder_that_the_model_had_followed_is_taken():
    run = after_a_twin_has_stepped_before_the_target()
    beside = moved(START, 90)
    results = run.play(scene(START, beside), beside, 50, depth=depth_of((START, 3), (beside, 3)))
    assert is_found(results, [beside] * 50, grace=30)


def test_a_mask_behind_where_an_occluder_was_is_taken():
    run = Run()
    run.play(scene(START), START, 20, depth=depth_of((START, 3)))
    assert is_lost(run.play(scene(START), START, 30, depth=depth_of((START, 1.8))))
    results = run.play(scene(START), START, 40, depth=depth_of((START, 3)))
    assert is_found(results, [START] * 40, grace=25)


def test_a_target_that_has_outrun_the_depth_gate_is_tracking_once_it_is_confirmed():
    run = Run()
    run.play(scene(START), START, 20, depth=depth_of((START, 1)))
    results = run.play(scene(START), START, 40, depth=depth_of((START, 2.2)))
    assert is_lost(results[:5]) and is_found(results, [START] * 40, grace=25)


def test_a_weak_answer_elsewhere_moves_nothing_but_ends_tracking():
    run, mask = Run(), np.full((1, MASK_SIDE, MASK_SIDE), -80, np.int8)
    run.play(scene(START), START, 14)
    mask[0, :20, :20] = 80
    run.reply = Answer(mask, (0.5,), 3.0)
    last = run.play(scene(START), START, 20)[-1]
    assert last.state != TrackState.TRACKING and last.box.overlap(START) > 0.9


@pytest.mark.parametrize(
    ("iou", "state"),
    [(0.9, TrackState.TRACKING), (0.45, TrackState.UNCERTAIN), (0.2, TrackState.UNCERTAIN)],
)
def test_a_poor_mask_on_the_box_ends_tracking_and_keeps_the_box(iou, state):
    run = Run()
    run.play(scene(START), START, 14)
    run.iou = iou
    results = run.play(scene(START), START, 45)[-27:]
    assert statistics.mode(each.state for each in results) == state
    assert all(each.state != TrackState.LOST and each.box.overlap(START) > 0.8 for each in results)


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
    run = Run(verifier_wait=False, verifier_max_rate=15.0)
    run.play(scene(START), START, 9)
    run.reply, run.asked = Answer.failed(UNKNOWN_TARGET), []
    run.play(scene(START), START, 2)  # one question, at 15 a second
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
    with pytest.raises(ValueError, match=r"a click needs the verifier.*the preset verified"):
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
        assert len(loop._asked.frames) <= 3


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
        target = Target.on_box("", TrackerConfig.preset("verified"), stamped(1, 0), START, link)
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
