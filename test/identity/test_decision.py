"""The pure parts: the decision, the state machine and the position prior."""

import pytest
from planted import START, scene

from csrdcf_ros import Tracker, TrackerConfig, TrackState
from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.confidence.position_prior import PositionPrior, Prior
from csrdcf_ros.identity.decision import Candidate, Choice, choose, decide, label_others
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.scheduler import Schedule
from csrdcf_ros.identity.state_machine import Status
from csrdcf_ros.identity.tracks import Role, Track
from csrdcf_ros.scene.analyser import SceneChange
from csrdcf_ros.scene.camera_motion import STILL

HERE, THERE, SIZE, CONFIG = Pose.of(START), Pose(500, 100, 56, 64), (640, 480), TrackerConfig()
TRACKER = Tracker()
TRACKER.init(scene(START), START)
STATE = TRACKER._track.target.state._replace(schedule=Schedule(frames=1, periods=1))


def candidate(log_odds, pose=HERE, **changes):
    score = STATE.cached.score._replace(log_odds=log_odds, identity=log_odds)
    return Candidate(pose, 0.3, score._replace(**changes))


def decided(chosen, state=STATE, has_switched=False, is_occluded=False, correction=0.0):
    state = state._replace(log_odds=chosen.score.log_odds)
    choice = Choice(chosen, has_switched, is_occluded, correction)
    return decide(state, FrameInput(None, 9, 1), choice, CONFIG)


@pytest.mark.parametrize(
    ("local", "proposal", "is_lost", "switches"),
    [(1, 3, False, True), (1, 1.9, False, False), (-3, 0, False, False), (-3, -1, True, True)],
)
def test_a_proposal_must_be_clearly_better(local, proposal, is_lost, switches):
    chosen = choose(candidate(local), [candidate(-9, THERE), candidate(proposal, THERE)], is_lost)
    assert chosen.pose == (THERE if switches else HERE)


@pytest.mark.parametrize(("local", "role"), [(5, Role.DISTRACTOR), (1.2, Role.HYPOTHESIS)])
def test_what_is_seen_beside_the_box_is_a_distractor_only_beside_a_confident_one(local, role):
    (track,) = label_others((), candidate(local), [candidate(2, THERE)], is_lost=False)
    assert (track.role, track.pose) == (role, THERE)


def test_two_equal_places_share_the_confidence():
    state = STATE._replace(others=(Track(Role.HYPOTHESIS, THERE, 4.0),))
    assert decided(candidate(4), state).confidence == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("log_odds", "options", "learns"),
    [
        (4, {}, True),
        (0, {"correction": 9}, True),
        (-1, {"correction": 9}, False),
        (4, {"is_occluded": True}, False),
        (4, {"has_switched": True}, False),
        (4, {"state": STATE._replace(status=Status(TrackState.LOST))}, False),
    ],
)
def test_there_is_one_gate_for_learning(log_odds, options, learns):
    assert bool(decided(candidate(log_odds), **options).update) == learns


def test_an_identity_switch_rolls_back_to_before_the_last_confident_frame():
    state = decided(candidate(4)).state
    assert decided(candidate(4), state).rollback_time is None
    assert decided(candidate(4, THERE), state, has_switched=True).rollback_time == 7.5


def test_states_have_hysteresis():
    config = TrackerConfig(lost_threshold=0.3, uncertain_threshold=0.6, found_threshold=0.8)
    status, states = Status(), ""
    for confidence in [0.7, 0.5, 0.7, 0.9, 0.1, 0.5, 0.1, 0.1, 0.7, 0.9, 0.7, 0.9, 0.9]:
        status = status.next(confidence, config)
        states += status.state.name[0]
    assert states == "TUUTUUULLLLLT" and status.lost_frames == 0


@pytest.mark.parametrize(("before", "frames"), [("tracking", 345), ("lost", 70), ("cut", 70)])
def test_the_penalty_for_a_jump_lasts_unless_a_loss_or_a_cut_explains_it(before, frames):
    belief, penalties = PositionPrior.at(HERE, SIZE), []
    for frame in range(frames):
        belief = belief.predicted(SceneChange(cut=before == "cut" and not frame), STILL, 1 / 30)
        prior = belief.of(THERE, SIZE, not frame, 0)
        belief = belief.updated(THERE, prior, True, (before == "lost", False), 1 / 30)
        penalties.append(-prior.nearness)
    assert penalties[0] == pytest.approx(0.6 if before == "cut" else 1.8, abs=0.05)
    assert penalties[-1] == pytest.approx(penalties[0] / 2, rel=0.02)


def test_only_a_doubtful_box_at_the_edge_counts_as_an_exit():
    belief, edge = PositionPrior.at(HERE, SIZE), Prior(inside=-0.5)
    assert belief.of(HERE.at(0, 200), SIZE, False, 0) == edge
    assert [belief.updated(None, edge, good, (False, False), 0).exit for good in (1, 0)] == [0, 1]
