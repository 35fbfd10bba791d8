"""The pure parts: the decision, the state machine and the position prior."""

import pytest
from planted import START, scene, walk

from csrdcf_ros import Tracker, TrackerConfig, TrackState
from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.candidates import Context
from csrdcf_ros.identity.confidence.candidate import Candidate
from csrdcf_ros.identity.confidence.features import probability
from csrdcf_ros.identity.confidence.position_prior import PositionPrior, Prior
from csrdcf_ros.identity.confidence.scorer import log_odds_of
from csrdcf_ros.identity.cues.cue import Cue
from csrdcf_ros.identity.decision import decide
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.hypotheses.table import Rival
from csrdcf_ros.identity.scheduler import Schedule
from csrdcf_ros.identity.selection import Selection, choose, label_others
from csrdcf_ros.identity.state_machine import Status
from csrdcf_ros.scene.analyser import SceneChange
from csrdcf_ros.scene.camera_motion import STILL

HERE, THERE, SIZE, CONFIG = Pose.of(START), Pose(500, 100, 56, 64), (640, 480), TrackerConfig()
TRACKER = Tracker()
TRACKER.init(scene(START), START)
STATE = TRACKER._track.target.state


def candidate(log_odds, pose=HERE):
    first = STATE.chosen
    clues = first.clues._replace(cues=log_odds - first.log_odds)
    return Candidate.scored(pose, 0.3, first.looks, first.prior, clues)


class Occluder(Cue):
    def is_occluded(self, pose):
        return True


def decided(chosen, state=STATE, cues=None, rival=None, **changes):
    hypotheses = state.hypotheses._replace(rival=rival)
    selection = Selection(
        chosen, Schedule(frames=1, periods=1), state.search, hypotheses, **changes
    )
    return decide(
        Context(FrameInput(None, 9, 1), state._replace(clues=chosen.clues, time=9), cues),
        selection,
        CONFIG,
    )


@pytest.mark.parametrize(
    ("local", "proposal", "is_lost", "switches"),
    [(1, 3, False, True), (1, 1.9, False, False), (-3, 0, False, False), (-3, -1, True, True)],
)
def test_a_proposal_must_be_clearly_better(local, proposal, is_lost, switches):
    chosen = choose(candidate(local), [candidate(-9, THERE), candidate(proposal, THERE)], is_lost)
    assert chosen.pose == (THERE if switches else HERE)


@pytest.mark.parametrize(("local", "is_distractor"), [(5, True), (1.2, False)])
def test_what_is_seen_beside_the_box_is_a_distractor_only_beside_a_confident_one(
    local, is_distractor
):
    distractors, rival = label_others((), candidate(local), [candidate(2, THERE)])
    (other,) = distractors if is_distractor else [rival]
    assert other.pose == THERE and not (distractors and rival)


@pytest.mark.parametrize(
    ("change", "support", "is_in_doubt"), [(1.8, 0, True), (1.8, 1.5, False), (2.5, 1.5, True)]
)
def test_the_verifiers_support_excuses_a_small_change_of_looks(change, support, is_in_doubt):
    chosen = candidate(1)
    chosen = chosen._replace(
        looks=chosen.looks._replace(templates=chosen.looks.templates._replace(change=change)),
        clues=chosen.clues._replace(verified=support, cues=chosen.clues.cues - 1.5),
    )
    assert decided(chosen).state.doubt.has_changed == is_in_doubt


def test_two_equal_places_share_the_confidence():
    decision = decided(candidate(4), rival=Rival(THERE, 4.0), has_switched=True)
    assert decision.confidence == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("preset", ["default", "paper", "fast"])
def test_the_confidence_is_the_scorers_output_for_the_clues(preset):
    (images, boxes), tracker, states = walk(12), Tracker(preset), set()
    tracker.init(images[0], START)
    for image, box in zip([*images, *[scene()] * 6, *images], boxes * 3, strict=False):
        result = tracker.update(image, hints=[box])
        assert result.confidence == probability(log_odds_of(tracker.clues()))
        states.add(result.state)
    assert {TrackState.TRACKING, TrackState.LOST} <= states


@pytest.mark.parametrize(
    ("log_odds", "options", "learns"),
    [
        (4, {}, True),
        (0, {}, True),
        (-1, {}, False),
        (4, {"cues": Occluder()}, False),
        (4, {"has_switched": True}, False),
        (4, {"state": STATE._replace(status=Status(TrackState.LOST))}, False),
    ],
)
def test_there_is_one_gate_for_learning(log_odds, options, learns):
    assert bool(decided(candidate(log_odds), **options).update) == learns


@pytest.mark.parametrize("before", TrackState)
def test_a_box_that_the_verifier_disputes_is_never_tracking(before):
    status = Status(before, strong_frames=9).next(0.99, CONFIG, is_disputed=True)
    assert status.state == max(before, TrackState.UNCERTAIN)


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
        prior = belief.of(THERE, SIZE, not frame)
        belief = belief.updated(
            prior, 1 / 30, known=THERE, is_good=True, was_lost=before == "lost", is_lost=False
        )
        penalties.append(-prior.nearness)
    assert penalties[0] == pytest.approx(0.6 if before == "cut" else 1.8, abs=0.05)
    assert penalties[-1] == pytest.approx(penalties[0] / 2, rel=0.02)


def test_only_a_doubtful_box_at_the_edge_counts_as_an_exit():
    belief, edge = PositionPrior.at(HERE, SIZE), Prior(inside=-0.5)
    assert belief.of(HERE.at(0, 200), SIZE, False) == edge
    rest = {"known": None, "was_lost": False, "is_lost": False}
    assert [belief.updated(edge, 0, is_good=good, **rest).exit for good in (1, 0)] == [0, 1]
