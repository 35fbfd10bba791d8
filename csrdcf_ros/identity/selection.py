"""Which of a frame's candidates is the target. It changes neither the model nor the state."""

from __future__ import annotations

import math

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.dcf.peaks import Peak
from csrdcf_ros.identity.candidates import Candidates, Context, free_peak
from csrdcf_ros.identity.cues.cue import Cue
from csrdcf_ros.identity.cues.depth_gate import DepthCue
from csrdcf_ros.identity.cues.detections import DetectionCue, take_detections
from csrdcf_ros.identity.decision import Choice, Decision, choose, decide, label_others
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.state import State


def select(
    candidates: Candidates,
    state: State,
    inputs: FrameInput,
    peaks: tuple[Peak, Peak],
    depth: DepthCue | None,
    config: TrackerConfig,
) -> Decision:
    """Give the decision for a frame, from its predicted state and the filter's two best peaks."""
    cues: list[Cue] = [depth] if depth else []
    if state.verification.verdict < 0:
        cues.append(state.verification)
    peak = free_peak(state, inputs, peaks)
    pose = peak
    relearning = 0.0
    if inputs.hints:
        state = _with_detections(candidates, state, inputs, peak)
    if state.detector.last_time > -math.inf:
        detections = DetectionCue(state.others, state.detector, inputs.time)
        cues.append(detections)
        pose = detections.corrected(peak)
        # The filter would drift back, so it learns more at the corrected box.
        relearning = TUNING.hint_relearning * min(peak.distance(pose) / TUNING.full_correction, 1)
    is_urgent = inputs.scene.cut or relearning >= 1 or not candidates.is_steady(state, pose)
    schedule = state.schedule.next(inputs.periods, config.update_period, is_urgent)
    state = state._replace(schedule=schedule)

    context = Context(inputs, state, cues)
    local = candidates.local(context, pose, peaks, config)
    chosen = local
    if config.recovery:
        state, proposals = candidates.proposals(context, local, config.search_tiles)
        if proposals or state.others:
            chosen = choose(local, proposals, state.status.is_lost)
            rest = [each for each in (local, *proposals) if each is not chosen]
            others = label_others(state.others, chosen, rest, state.status.is_lost)
            state = state._replace(others=others)

    choice = Choice(
        candidate=chosen,
        has_switched=chosen is not local,
        is_occluded=bool(depth and depth.is_occluded(chosen.pose)),
        relearning=relearning,
    )
    decision = decide(state, inputs, choice, config)
    if depth:
        gate = depth.next_gate(decision.state.target.pose, decision.is_trusted)
        decision = decision._replace(state=decision.state._replace(gate=gate))
    return decision


def _with_detections(candidates: Candidates, state: State, inputs: FrameInput, peak: Pose) -> State:
    """Give the state with the frame's hints linked into the detector's tracklets."""
    is_trusted = not state.status.is_lost and state.log_odds > 0
    gallery = candidates.appearance.gallery
    others, detector = take_detections(
        state.others, state.detector, inputs, gallery, peak, is_trusted
    )
    return state._replace(others=others, detector=detector)
