"""The follower's decisions, on reports that are made up."""

import dataclasses
import math
from collections import deque
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from csrdcf_ros import Box, TrackResult, TrackState
from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.follower.control_law import STOP
from csrdcf_ros.robot.follower.controller import Follower
from csrdcf_ros.robot.follower.settings import FollowerSettings
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.tracking.track import Report

SIZE, SMALL, EPOCH, NAN = (640, 480), Box(300, 220, 40, 40), 1e6, math.nan


def report(metres=3.0, left=0.0, state=TrackState.TRACKING, id="a", started=0, box=SMALL):
    ray = -math.sin(left), 0, math.cos(left)
    position = tuple(metres * part for part in ray)
    return Report(id, TrackResult(box, state, 0.5, 1), started, 0, bearing=ray, position=position)


class Drive:
    def __init__(self, **changes):
        self.follower = Follower(FollowerSettings(**changes))
        self.now = 0.0
        self.has_cautions = True

    def run(self, *reports, seconds=1.0, age=lambda now: 0.02, caution=None):
        """Thirty frames a second. Give the last command."""
        self.commands = []
        for _ in range(round(30 * seconds)):
            self.now += 1 / 30
            if self.has_cautions:
                self.follower.cautions.take({"a": caution} if caution else {})
            clock = EPOCH + self.now
            self.follower.observe(list(reports), SIZE, clock - age(self.now), clock, self.now)
            self.commands.append(self.follower.command(self.now))
        return self.commands[-1]

    def stands(self, reason):
        return self.follower.reason == reason and all(c.forward <= 0 for c in self.commands)


def test_it_turns_and_drives_toward_the_target_within_limits():
    assert Drive().run(report(1.7, 0.1)) == pytest.approx((0.199, 0.296), abs=0.002)
    assert Drive().run(report(9, -0.8)) == (0.5, -1)


@pytest.mark.parametrize(("allowed", "forward"), [({}, 0), ({"max_reverse_speed": 0.2}, -0.2)])
def test_it_backs_away_only_if_it_is_allowed_to(allowed, forward):
    assert Drive(**allowed).run(report(0.5)) == (forward, 0)
    large = report(NAN, box=Box.around(320, 240, 400, 400))
    assert Drive(target_height=0.3, **allowed).run(large) == (forward, 0)


def test_without_depth_it_holds_the_size_of_the_first_box():
    drive = Drive()
    assert drive.run(report(NAN)) == pytest.approx(STOP)
    assert drive.run(report(NAN, box=Box.around(320, 240, 30, 30))).forward > 0
    assert drive.run(report(NAN, started=5, box=Box.around(320, 240, 30, 30))).forward == 0


def test_it_gathers_speed_gently_and_stops_at_once():
    drive = Drive()
    drive.run(report(9, 1))
    assert abs(np.diff(drive.commands, axis=0)).max(axis=0) == pytest.approx((1 / 30, 5 / 30))
    assert drive.run(report(state=TrackState.LOST), seconds=1 / 30) == STOP


@pytest.mark.parametrize(
    ("target", "caution", "reason", "turns"),
    [
        (report(left=0.2, state=TrackState.UNCERTAIN), None, Reason.UNCERTAIN, True),
        (report(left=0.2, state=TrackState.LOST), None, Reason.LOST, False),
        (report(NAN, 0.2), None, Reason.NO_POSITION, True),
        (report(NAN, 0.2), Reason.TOO_NEAR, Reason.TOO_NEAR, True),
        (report(left=0.2), Reason.FROZEN, Reason.FROZEN, False),
        (report(NAN, NAN, box=Box(*[NAN] * 4)), None, Reason.BAD_TRACK, False),
    ],
)
def test_in_doubt_it_does_not_advance_and_says_why(target, caution, reason, turns):
    drive = Drive()
    assert drive.run(report()).forward > 0
    assert bool(drive.run(target, caution=caution).yaw_rate) == turns and drive.stands(reason)
    assert drive.run(report()).forward > 0


@pytest.mark.parametrize(
    ("offered", "required"), [(True, {"require_cautions": False}), (False, {})]
)
def test_it_stands_while_the_cautions_that_it_counts_on_are_missing(offered, required):
    drive = Drive(**required)
    drive.has_cautions = False
    drive.follower.cautions.has_publisher = offered
    assert drive.run(report(left=0.2)) == STOP and drive.stands(Reason.NO_CAUTIONS)
    for _ in range(9):
        drive.follower.cautions.take({})
        assert drive.run(report(), seconds=2 / 30).forward > 0
    assert drive.run(report(), seconds=0.1) == STOP


def test_it_does_not_search_on_a_frozen_picture():
    drive = Drive(search_seconds=5)
    drive.run(report(left=-0.5))
    assert drive.run(report(NAN, NAN, TrackState.LOST), caution=Reason.FROZEN) == STOP


def test_two_trackers_on_one_topic_stop_it_and_a_new_box_does_not():
    drive = Drive()
    assert all(drive.run(report(started=n), seconds=0.1).forward > 0 for n in range(9))
    commands = [drive.run(report(started=n % 2), seconds=1 / 30) for n in range(20)]
    assert set(commands[4:]) == {STOP} and drive.follower.reason == Reason.TWO_TRACKERS
    assert drive.run(report(), seconds=1.5).forward > 0


def test_a_box_that_the_edge_cuts_does_not_pass_for_a_far_one():
    drive = Drive(target_height=0.3)
    drive.run(report(NAN, box=Box(300, 440, 40, 40)))
    assert drive.stands(Reason.CUT_OFF)


def test_it_stops_without_tracks_and_without_a_clock():
    drive = Drive()
    drive.run(report())
    assert [drive.follower.command(drive.now + gap) == STOP for gap in (0.15, 0.25)] == [0, 1]
    assert drive.follower.reason == Reason.NO_TRACKS
    drive.follower.observe([report()], SIZE, EPOCH, 0, 2)
    assert (drive.follower.command(2), drive.follower.reason) == (STOP, Reason.NO_CLOCK)


def test_it_stays_with_its_target_and_then_waits_for_a_new_choice():
    drive, first, second = Drive(), report(left=0.3), report(left=-0.3, id="b")
    drive.run(first)
    assert drive.run(first, second).yaw_rate > 0
    assert drive.run(second) == STOP and drive.stands(Reason.ENDED)
    assert drive.run(report(left=-0.3, id="b", started=5)).yaw_rate < 0
    assert Drive(target_id="b").run(second, first).yaw_rate < 0


def test_a_pause_holds_it_and_resuming_accepts_the_lack_of_depth():
    drive = Drive(target_height=0.3)
    drive.run(report())
    drive.follower.pause(True)
    assert drive.run(report()) == STOP and drive.stands(Reason.PAUSED)
    drive.follower.pause(False)
    assert drive.run(report(NAN)).forward > 0


@pytest.mark.parametrize(
    ("offset", "words"), [(0.95, "old"), (1.05, "old"), (9e5, "old"), (-2, "ahead")]
)
def test_an_accepted_offset_gets_a_warning_and_a_delay_on_top_of_it_stops(offset, words):
    drive = Drive(accept_clock_offset=True)
    assert drive.run(report(), seconds=2, age=lambda now: offset).forward > 0
    assert words in drive.follower.latency.warning(1.0)
    assert drive.run(report(), seconds=4, age=lambda now: offset + (now - 2) / 3) == STOP
    assert drive.follower.reason == Reason.DELAY


@pytest.mark.parametrize("offset", [1.05, 3600, -2])
def test_it_stands_on_images_of_unknown_age_until_the_user_resumes(offset):
    drive = Drive()
    assert drive.run(report(left=0.2), seconds=5, age=lambda now: offset) == STOP
    assert drive.stands(Reason.UNKNOWN_AGE)
    drive.follower.pause(True)
    drive.follower.pause(False)
    assert drive.run(report(), age=lambda now: offset).forward > 0


@pytest.mark.parametrize("stall", [2, 4, 600])
def test_images_that_come_late_after_a_stall_are_no_clock_offset(stall):
    drive = Drive()
    drive.run(report())
    drive.now += stall
    assert drive.run(report(), seconds=5, age=lambda now: stall) == STOP
    assert drive.stands(Reason.DELAY)
    assert (drive.run(report()).forward > 0) == (stall < 5)  # or it counts as a long loss


@pytest.mark.parametrize("word", ["resume", "new box", "verifier"])
def test_after_a_long_loss_it_waits_for_a_word(word):
    drive = Drive()
    lost = report(state=TrackState.LOST)
    drive.run(report())
    drive.run(lost, seconds=5)
    assert drive.run(report()).forward > 0
    drive.run(lost, seconds=11)
    assert drive.run(report(left=0.2), seconds=3) == STOP and drive.stands(Reason.LONG_LOSS)
    if word == "resume":
        drive.follower.pause(True)
        drive.follower.pause(False)
    elif word == "verifier":
        drive.follower.confirmations.take({"a": 0.1}, drive.now)
    assert drive.run(report(started=int(word == "new box"))).forward > 0


def test_the_made_up_stamp_of_a_stopped_camera_is_no_offset():
    drive, blind = Drive(), Report("a", TrackResult(SMALL, TrackState.LOST, 0, 0), 0, 0)
    before = drive.run(report(left=0.2))
    assert drive.run(blind, seconds=1 / 30, age=lambda now: -0.4) == STOP
    drive.now += 1
    assert drive.run(report(left=0.2)) == pytest.approx(before)


def test_a_clock_that_starts_after_the_tracks_is_no_delay():
    drive = Drive()
    drive.follower.observe([report()], SIZE, EPOCH - 0.1, 0, 0)
    assert drive.run(report()).forward > 0


def test_frozen_stamps_get_a_warning():
    drive = Drive()
    drive.run(report(), seconds=2, age=lambda now: EPOCH + now - EPOCH)
    assert "do not advance" in drive.follower.latency.warning(1.0)


@pytest.mark.parametrize(
    ("mount", "bearing", "yaw_rate"),
    [
        ({"camera_roll": 180}, (0.1, 0, 1), 0.3),
        ({"camera_roll": 90}, (0, 0.1, 1), 0.3),
        ({"camera_yaw": -10}, (0, 0, 1), -0.52),
    ],
)
def test_the_cameras_mounting_is_allowed_for(mount, bearing, yaw_rate):
    target = Report("a", report().result, 0, 0, bearing=bearing)
    assert Drive(**mount).run(target).yaw_rate == pytest.approx(yaw_rate, abs=0.01)


@pytest.mark.parametrize(("search", "yaw_rate"), [(0, 0), (2, -0.5)])
def test_on_request_it_turns_for_a_while_toward_where_the_target_left(search, yaw_rate):
    drive, lost = Drive(search_seconds=search), report(NAN, NAN, TrackState.LOST)
    drive.run(report(left=-0.5))
    assert drive.run(lost) == (0, yaw_rate) and drive.run(lost, seconds=1.1) == STOP


@pytest.mark.parametrize("rate", [3, 5, 10, 30, 60])
@pytest.mark.parametrize("delay", [0, 0.2, 0.5])
def test_it_settles_smoothly_at_any_rate_and_delay(rate, delay):
    """The base lags by 0.2 s, and the target stands 2.5 m too far and 0.5 rad aside."""
    follower, error, speeds = Follower(FollowerSettings()), np.array([2.5, 0.5]), np.zeros(2)
    under_way, errors, reasons = deque(), [], []
    for tick in range(15 * 60):
        now = tick / 60
        if tick % (60 // rate) == 0:
            under_way.append((now, report(1.5 + error[0], error[1])))
        if under_way and now - under_way[0][0] >= delay:
            taken, seen = under_way.popleft()
            follower.cautions.take({})
            follower.observe([seen], SIZE, EPOCH + taken, EPOCH + now, now)
        speeds += (follower.command(now) - speeds) / 12
        error = error - speeds / 60
        errors.append(error)
        reasons.append(follower.reason)
    assert not any(reasons[90:])
    assert (np.min(errors, axis=0) > -0.15).all() and (abs(error) < 0.02).all()


NUMBERS = st.one_of(st.floats(), st.floats(-3, 700), st.sampled_from([NAN, math.inf, 0, 1e308]))
VECTORS = st.tuples(NUMBERS, NUMBERS, NUMBERS)
BOXES = st.builds(Box, NUMBERS, NUMBERS, NUMBERS, NUMBERS)
RESULTS = st.builds(TrackResult, BOXES, st.sampled_from(TrackState), NUMBERS, NUMBERS)
IDS, STAMPS, SIDES = st.sampled_from("ab"), st.integers(0, 2), st.sampled_from([0, 480, 2**32 - 1])
REPORTS = st.builds(Report, IDS, RESULTS, STAMPS, STAMPS, VECTORS, VECTORS, VECTORS)
ARRAYS = st.tuples(
    st.lists(REPORTS | st.builds(report, st.floats(0, 9), st.floats(-1, 1)), max_size=2),
    st.tuples(SIDES, SIDES),
    st.just(0.02) | NUMBERS,
    st.floats(0, 0.3) | st.floats(0, 10),
)


@settings(max_examples=300)
@given(st.lists(ARRAYS, max_size=12), st.floats(-360, 360), st.sampled_from([0, 1, 20]))
def test_no_reports_give_a_command_that_is_not_finite_or_past_the_limits(arrays, roll, gain):
    limits = FollowerSettings(
        camera_roll=roll, linear_gain=gain, search_seconds=1, require_cautions=False
    )
    follower, now = Follower(limits), 0.0
    for reports, size, age, gap in arrays:
        follower.observe(reports, size, EPOCH + now - age, EPOCH + now, now)
        forward, yaw_rate = follower.command(now)
        assert abs(forward) <= limits.max_linear_speed and abs(yaw_rate) <= limits.max_angular_speed
        now += gap


@pytest.mark.parametrize("reason", Reason)
def test_the_troubleshooting_page_has_each_reason_in_the_nodes_words(reason):
    page = (Path(__file__).parents[2] / "docs/troubleshooting.md").read_text()
    assert f'"{reason.value.partition(";")[0]}"' in page


def test_if_asked_to_it_advances_only_on_a_target_that_was_verified_lately():
    drive = Drive(max_verified_age=2.0)
    assert drive.run(report(left=0.2)).yaw_rate > 0 and drive.stands(Reason.NOT_VERIFIED)
    drive.follower.confirmations.take({"a": 0.6, "b": 0.0}, drive.now)
    assert drive.run(report()).forward > 0
    assert drive.run(report()).forward == 0 and drive.follower.reason == Reason.NOT_VERIFIED


def test_by_default_a_verifier_that_dies_stops_it_and_none_is_needed():
    drive = Drive()
    drive.follower.confirmations.has_publisher = True
    drive.run(report())
    assert drive.stands(Reason.NOT_VERIFIED)  # it cannot yet tell whether there is one
    drive.follower.confirmations.take({}, drive.now)
    assert drive.run(report(), seconds=3).forward > 0
    drive.follower.confirmations.take({"a": 0.5}, drive.now)
    assert drive.run(report()).forward > 0
    assert drive.run(report()).forward == 0 and drive.follower.reason == Reason.NOT_VERIFIED


def test_by_default_a_clearance_applies_once_there_is_depth():
    drive = Drive()
    for metres, reason in (
        (NAN, None),
        (0.9, Reason.BLOCKED),
        (4, None),
        (NAN, Reason.NO_CLEARANCE),
    ):
        for _ in range(6):
            drive.follower.clearance.take(metres, drive.now)
            command = drive.run(report(), seconds=0.3)
        assert drive.follower.reason == reason and bool(command.forward) == (reason is None)


def test_it_does_not_advance_while_the_depth_camera_looks_aside():
    drive = Drive(camera_yaw=60)
    drive.follower.clearance.take(5.0, drive.now)
    assert drive.run(report(), seconds=0.5).yaw_rate > 0 and drive.stands(Reason.LOOKING_ASIDE)


def test_a_restarted_target_inherits_no_confirmation():
    drive = Drive(max_verified_age=3.0)
    drive.run(report())
    drive.follower.confirmations.take({"a": 0.0}, drive.now)
    assert drive.run(report()).forward > 0
    drive.run(report(started=5), seconds=0.1)
    assert drive.stands(Reason.NOT_VERIFIED)


def test_it_waits_while_the_way_is_blocked_or_unknown_but_may_back_away():
    drive = Drive(min_clearance=1.0, max_reverse_speed=0.5)
    drive.follower.clearance.take(NAN, drive.now)
    assert drive.run(report(left=0.3)).yaw_rate > 0 and drive.stands(Reason.NO_CLEARANCE)
    for metres in (0.8, 5.0):
        drive.follower.clearance.take(metres, drive.now)
        drive.run(report(), seconds=0.4)
        assert drive.stands(Reason.BLOCKED)
    assert drive.run(report(metres=0.8), seconds=0.1).forward < 0
    drive.follower.clearance.take(5.0, drive.now)
    assert drive.run(report(), seconds=0.5).forward > 0


def test_on_a_head_it_turns_by_the_pan_at_the_images_stamp():
    follower = Follower(FollowerSettings(pan_joint="pan", require_cautions=False))
    follower.observe([report()], SIZE, EPOCH, EPOCH, 0)
    assert (follower.command(0), follower.reason) == (STOP, Reason.NO_JOINTS)
    for time, pan in ((0.0, 0.4), (0.2, -0.4)):
        follower.joints.add(EPOCH + time, Angles(pan), time)
    follower.observe([report()], SIZE, EPOCH + 0.01, EPOCH + 0.2, 0.2)
    assert follower.command(0.2).yaw_rate > 0


@pytest.mark.parametrize(("unseen", "goes_on"), [(3, True), (3600, False)])
def test_it_sets_off_after_a_saved_target_only_if_that_was_seen_lately(unseen, goes_on):
    drive = Drive()
    lost = report(state=TrackState.LOST, started=1)
    drive.run(dataclasses.replace(lost, last_seen=round((EPOCH - unseen) * 1e9)))
    assert (drive.run(report(started=1)).forward > 0) == goes_on
