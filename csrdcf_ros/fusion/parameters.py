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
    max_offset: float = 0.6  # sizes from the tracker's box toward the last verified position

    # A click
    small_click: float = 0.15  # of the image's shorter side; a smaller mask gets a closer look
    closer_look: float = 0.4  # the side of that crop, in the same unit
    min_click_iou: float = 0.2  # predicted; of the masks above it, the largest is taken
    min_object_iou: float = 0.5  # the same for a mask to show an object in front of a backdrop
    sure_click_iou: float = 0.8  # the same for one that may reach the edge, as a near person does

    # The questions
    neighbourhood: float = 2.0  # sizes; a nearer distractor is in the crop
    full_size_seconds: float = 0.7  # for which crops stay at the full size, after the need
    urgent_need: float = 3.0  # times the wait of a lone target, when several share a verifier
    first_memory_interval: float = 0.45  # seconds before a lone target's second full crop
    memory_interval: float = 2.0  # seconds between two full crops of a lone target

    # The answers
    min_framing_iou: float = 0.35  # of the first mask's box; below it the mask is another thing
    framing_share: float = 0.8  # of the first box's departure from its mask's, that is kept
    edge_reach: float = 0.03  # of a mask's side; so near to the image's edge, the edge has cut it
    whole_share: float = 0.6  # of the target's area; a mask that shows less is of a part
    hidden_share: float = 0.3  # the same; a mask that shows less is too little to steer by
    return_share: float = 0.45  # the same while the target is LOST
    whole_rate: float = 0.75  # step in a second toward a smaller mask; an occlusion begins so
    partial_rate: float = 0.05  # the same toward a partial one
    min_presence: float = 2.0  # log odds, for a mask to be believed after a break
    sure_presence: float = 3.3  # the same times the answer's weight; below it, 3 returns in 10 err
    likely_absent: float = 1.0  # log odds, for any mask; the objection grows from here down
    clearly_absent: float = -2.0  # log odds; the model then takes nothing in view for the target
    min_log_odds: float = 0.5  # from which a mask is believed; a wrong one costs more than none
    min_return: float = 0.8  # the same while the target is LOST
    min_iou: float = 0.4  # predicted; a poorer mask says nothing of the box
    min_sure_iou: float = 0.5  # the same; a poorer mask does not show who is in the box
    min_move_iou: float = 0.6  # the same, for a mask away from the box to be believed
    good_iou: float = 0.85  # the same, from which the box moves all the way to the mask
    min_small_iou: float = 0.6  # the same, below which a small crop is followed by a full one
    occluder_step: float = 0.2  # log depth from one answer to the next; 1.2 m/s at 2 m
    agreement: float = 0.3  # IoU from which the two loops have the same object
    containment: float = 0.8  # the same, as the share of the smaller box that is in the larger
    confirm_rate: float = 0.3  # step of the model toward a confirmed view
    fresh_rate: float = 0.6  # the same for the first mask, and after a move
    support: float = 2.0  # log odds for a confirmed box
    objection: float = 12.0  # the same against any box, while the target is absent
    weak_objection: float = 2.0  # the same after an answer that neither confirms nor refutes
    objection_slope: float = 2.0  # from the second to the first, for each log odds of absence


FUSION = FusionTuning()
