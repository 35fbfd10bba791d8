"""Every tuned number of the fusion. The units are those of `identity/parameters.py`."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class FusionTuning:
    # The crop
    crop_sizes: float = 3.5  # sizes along its side; wider merges neighbours, and narrower misses
    crop_stretch: float = 0.5  # power of the box's aspect ratio that the crop takes on
    min_crop: float = 64.0  # pixels; a smaller one is only blur
    absent_zoom: float = 1.4  # of the crop, while the target is not found
    wide_sizes: float = 10.0  # sizes along the side of a search; a smaller target is not seen
    max_offset: float = 0.6  # sizes from the tracker's box toward the last verified position

    # A click
    small_click: float = 0.15  # of the image's shorter side; a smaller mask gets a closer look
    closer_look: float = 0.4  # the side of that crop, in the same unit
    min_click_iou: float = 0.5  # predicted; of the masks above it, the largest is taken

    # The questions
    urgent_share: float = 0.3  # of the period, that must pass before a question out of turn
    urgent_need: float = 3.0  # times the wait of a target that is TRACKING

    # The answers
    min_framing_iou: float = 0.35  # of the first mask's box; below it the mask is another thing
    framing_share: float = 0.8  # of the first box's departure from its mask's, that is kept
    edge_reach: float = 0.03  # of a mask's side; so near to the image's edge, the edge has cut it
    whole_share: float = 0.6  # of the target's area; a mask that shows less is of a part
    hidden_share: float = 0.3  # the same; a mask that shows less is too little to steer by
    return_share: float = 0.45  # the same while the target is LOST
    whole_rate: float = 0.5  # step toward a smaller whole mask; an occlusion begins with one
    partial_rate: float = 0.1  # the same toward a partial one
    absent: float = 2.0  # log odds of presence; below it, a mask that is not believed means absent
    clearly_absent: float = -2.0  # log odds; the model then takes nothing in view for the target
    min_presence: float = 1.0  # log odds; below it both loops may agree on the background
    min_wide_presence: float = 5.5  # the same in a wide view, where people look alike
    min_log_odds: float = 0.5  # from which a mask is believed; a wrong one costs more than none
    min_return: float = 0.8  # the same while the target is LOST
    min_memory: float = 1.5  # the same for the model to remember a target that was LOST
    min_lead: float = -2.0  # the same for a closer look at a mask of a wide view
    min_iou: float = 0.4  # predicted; a poorer mask says nothing of the box
    min_move_iou: float = 0.6  # the same, for a mask away from the box to be believed
    agreement: float = 0.3  # IoU from which the two loops have the same object
    containment: float = 0.8  # the same, as the share of the smaller box that is in the larger
    position_gain: float = 0.85  # share of the distance to the mask
    size_gain: float = 0.8  # the same for the logarithms of the sides
    confirm_rate: float = 0.3  # step of the model toward a confirmed view
    fresh_rate: float = 0.6  # the same for the first mask, and after a move
    support: float = 2.0  # log odds for a confirmed box
    objection: float = 8.0  # the same against any box, while the target is absent
    weak_objection: float = 3.0  # the same after an answer that neither confirms nor refutes


FUSION = FusionTuning()
