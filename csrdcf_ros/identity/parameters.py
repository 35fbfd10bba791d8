"""Every tuned number of the identity layer. Users set none of them; `TrackerConfig` has theirs.

A `size` is a length in units of sqrt(width * height) of the box. A `rate` is the step of a moving
average in 1/30 s. The confidence's fitted weights are in `confidence/weights.py`.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # The target's motion
    min_size: float = 8.0  # pixels; the box shrinks no further, unless it began smaller
    velocity_rate: float = 0.5  # rate; lower lags behind a turn, higher passes the box's noise on
    max_shortfall: float = 0.5  # sizes by which `motion_prediction` may fall short of a fast target
    min_growth: float = 0.36  # log size a second; slower change is the scale filter's own noise
    growth_frames: int = 4  # in a row that must agree on a growth, for it to be predicted
    aspect_return: float = 0.03  # share a fit; without it, an occluder leaves the box squeezed
    max_lean: float = 0.35  # radians; up to here a lean is more often limbs than a rotation
    lean_return: float = 0.02  # radians a fit, by which such a lean is righted
    min_rotation: float = 0.04  # radians a fit; a faster rotation is fitted in every frame

    # Ego-motion
    pan_rate: float = 0.1  # rate at which a steady pan is taken for a camera that follows
    min_camera_step: float = 0.25  # sizes; less is mostly parallax, and the filter follows unaided
    min_camera_roll: float = 0.012  # radians a frame; the same
    min_camera_zoom: float = 0.04  # share a frame; the same
    second_search_gain: float = 1.1  # times the peak at the likeliest place, for the other to win
    second_search_distance: float = 0.4  # sizes; after a longer warp the old place is searched too

    # Confidence
    high_visibility: float = 2.2  # log odds (0.9); above it and the next, confidence is high
    high_log_odds: float = 1.4  # of the scorer (0.8)
    good_confidence: float = 0.7  # probability above which the position counts as known
    reliable_confidence: float = 0.9  # probability above which a change of size is believed
    blank_visibility: float = -5.0  # log odds, the most for a sample with no edges
    max_visibility: float = 3.0  # log odds; more only shows how well the filter has adapted
    smoothing: float = 0.5  # rate of the features' average; lower is slow to report a loss
    usual_rate: float = 0.02  # rate of the usual scores, which a plain target keeps low
    recent_rate: float = 0.3  # rate of the recent scores, against which a sudden fall shows
    untrusted_rate: float = 0.03  # the same with low confidence; faster forgets that it fell
    ordinary_fall: float = 0.3  # log ratio; blur and pose make scores fall so far
    max_rise: float = 0.2  # log ratio; better than usual is hardly more convincing than usual
    response_noise: float = 0.005  # of a filter's peak; it keeps ratios finite
    score_noise: float = 0.1  # the same of a similarity or a contrast

    # Doubt. A distance between templates is one less their correlation.
    first_template_distance: float = 0.4  # between two views of the target, until it is measured
    min_template_distance: float = 0.2  # another background alone makes so much
    template_delay: int = 3  # views that wait, since a crossing is noticed late
    max_change: float = 1.55  # times the usual distance; more during a crossing is a doubt
    settled_change: float = 1.15  # the same; less settles it
    verified_change: float = 0.4  # added to `max_change` for each log odds of verifier support
    plain_log_odds: float = 3.5  # by looks alone (0.97); this settles it too
    plain_frames: int = 6  # in a row, for either
    min_own_colours: float = 0.25  # of a stripe; with less of its own, it is mostly background
    own_colour_gain: float = 2.0  # a colour may cover so many times less of another view
    kept_colours: float = 0.45  # of the target's own, that its box shows; 1 in 10 strangers' do
    own_colour_interval: float = 1.0  # seconds between two views of them
    watched_seconds: float = 2.0  # after an occlusion, for which the box must show them
    ambiguous_confidence: float = 0.8  # below it, something else may take the box
    ambiguous_seconds: float = 0.25  # after that or a crossing, a change of looks raises a doubt
    switch_seconds: float = 0.5  # by which a switch may be older than the doubt that it raises
    max_alike_distance: float = 0.5  # a distractor that is farther off would show as a change
    max_alike_colours: float = 0.15  # the same between colour descriptors
    parted: float = 0.9  # sizes between two objects, for each to be seen by itself
    first_seconds: float = 0.18  # in which a target that was moving when picked leaves its place
    max_first_distance: float = 0.4  # to the first template, in that time
    first_travel: float = 0.2  # sizes over the background; the box then holds more than that
    confirmed_rate: float = 0.6  # step toward a view that the user has confirmed

    # The position prior
    roaming_speed: float = 0.9  # sizes a second by which a lost target's likely area widens
    first_roaming_speed: float = 1800.0  # pixels a second, while its own speed is not yet known
    first_roaming_seconds: float = 0.3  # for which that holds, if the first frames lose it
    reach_after_cut: float = 6.0  # sizes; how the camera moved is then hardly known
    jump_half_life: float = 2.3  # seconds, of the penalty for a jump that a loss or cut explains
    switch_half_life: float = 11.5  # the same if nothing explains it: that may be a distractor
    exit_half_life: float = 4.6  # seconds; who enters after an exit is often someone else
    exit_share: float = 0.3  # of a box with low confidence, past the edge: its target has left
    other_view_penalty: float = 3.0  # log odds; after a cut the target may not be in the picture
    same_view_bonus: float = 1.0  # log odds; back in the old view it is, since the camera left
    view_half_life: float = 1.5  # seconds, of those two
    min_view_after_cut: float = 1 / 3  # log odds; until they fade to it, a cut explains a jump

    # The appearance model
    stable_rate: float = 0.02  # rate of the stable histograms, behind the running ones
    unseen_share: float = 0.75  # of a response, that is left on a frame that was not learnt from
    backward_interval: int = 4  # updates between two runs of the filter on the first frame
    gallery_interval: int = 8  # confident frames between two descriptors of the target
    gallery_delay: int = 4  # descriptors that wait, since they may be a drift's
    first_colour_distance: float = 0.03  # between two descriptors of one object, until measured
    colour_distance_rate: float = 0.01  # rate of that distance
    unrelated_colours: float = 0.2  # the distance between descriptors of unrelated things
    colour_noise: float = 0.02  # of such a distance; it keeps ratios finite
    recent_view_interval: float = 0.5  # seconds between two views saved for a switch to grey
    stale_mode_age: float = 2.0  # seconds after which an unused colour or grey model is relearnt
    min_colour_spread: float = 3.0  # mean levels between the channels; a codec leaves less
    min_grey_texture: float = 4.0  # levels; a cover or the dark has no colour either

    # Box refinement
    refinement_travel: float = 0.1  # sizes; only motion tells a margin from the target
    refinement_interval: float = 0.17  # seconds between two measurements, at first
    refinement_rate: float = 0.25  # step of the colour map for each measurement
    min_margin_contrast: float = 0.2  # of colour likelihood; below it the edge cannot be seen
    margin_edge: float = 0.45  # of the way from the surroundings' likelihood to the middle's
    margin_gain: float = 0.7  # share of a margin that is trimmed, since the edge is a guess
    margin_slack: float = 0.02  # part of the box; a tight one has a little background too
    margin_rate: float = 0.2  # rate at which the reported box follows the margins

    # The cached score
    min_response_kept: float = 0.85  # of the last peak; a lower one is scored at once
    unusual_colours: float = -0.7  # twice the usual colour distance, as under an occluder

    # Re-detection
    min_response_share: float = 0.5  # of the expected response, for a peak to be of any interest
    search_turns: int = 4  # with one tile a frame, the search gets one turn in so many
    near_tiles: int = 9  # scanned first whenever the confidence falls
    scanned_tiles: int = 25  # scanned in turn for distractors
    blobs: int = 6  # of the target's colours, that are tried in turn
    blob_odds: float = 0.3  # a colour in neither histogram is more likely background
    blob_surround: float = 0.7  # weight against a blob whose surroundings have its colours
    other_sizes: tuple[float, ...] = (0.7, 1.4, 0.5, 2.0)  # the scale filter closes the gaps
    search_template_size: float = 14.0  # pixels, at which a picture of the target is matched
    search_image_side: int = 320  # the same for the image, so the smallest target is 1/23 of it
    search_size_step: float = 1.15  # between two sizes of that search
    template_proposals: int = 4  # of its matches, that are scored
    template_interval: float = 0.25  # seconds between two searches, each as slow as 20 frames
    colour_objection: float = 12.0  # log odds against a box without a saved target's colours
    same_size_frames: int = 5  # of a loss, before those are tried; a size changes slowly
    same_size: float = 0.25  # log ratio; the scale filter mends so much
    switch_margin: float = 1.0  # log odds by which a candidate must beat the present box
    convincing: float = 0.5  # log odds for a switch, and for a distractor
    min_rival: float = 1.0  # log odds from which another place is followed as the rival
    same_place: float = 0.6  # sizes; nearer peaks are one object
    same_box_iou: float = 0.4  # boxes that overlap more are one object
    duplicate_iou: float = 0.8  # boxes that overlap more are one candidate
    apart_iou: float = 0.1  # boxes that overlap less are two
    more_similar: float = 0.1  # correlation with the first frame; such a find may be the target
    more_alike: float = 1.0  # the same by colours, as a log ratio
    far_more_alike: float = 2.0  # the same; such a find is not charged for its distance
    min_proposal_share: float = 0.3  # of the box's response; a weaker peak is not scored

    # Distractors and tracklets
    crossing: float = 1.2  # sizes; a distractor so near may take the box
    newcomer_share: float = 0.25  # of the best peak; the window lowers a neighbour's so far
    max_distractors: int = 3  # each costs a tile to follow
    distractor_reach: float = 1.0  # sizes from its prediction, within which one is found again
    far_stronger: float = 1.5  # times a distractor's response; such a peak is another object
    max_misses: int = 8  # visits; a distractor may be hidden for a while
    max_unseen: float = 1.5  # seconds for which a detector's tracklet outlasts its misses
    min_tracklet_misses: int = 3  # the same in runs, for a slow detector
    max_tracklet_age: float = 4.0  # seconds unseen, after which it says nothing any more
    min_times_apart: int = 3  # runs that must show it beside the target, to make it another
    detector_noise: float = 0.1  # sizes, as a standard deviation
    filter_noise: float = 0.02  # the same for the filter's peaks
    first_speed: float = 2.1  # sizes a second; the same for a new track
    acceleration: float = 0.66  # sizes a second, in a second; higher joins neighbours in a crowd
    size_noise: float = 0.15  # of the logarithm of a detection's height
    colour_cost: float = 15.0  # minus the log likelihood of wholly other colours
    association_gate: float = 8.0  # the cost above which a detection starts a new tracklet

    # A detector's boxes
    max_hints: int = 8  # the nearest; each costs a colour descriptor
    few_hints: int = 3  # the same from a detector that runs on every frame, and as proposals
    hint_support: float = 3.0  # log odds for a box on the target's tracklet
    hint_objection: float = 3.5  # log odds against one away from it
    hint_fade: float = 0.5  # seconds in which a hint loses most of its weight
    hint_pull: float = 0.7  # share of the distance, beyond the detector's noise
    hint_size_pull: float = 0.3  # the same for the size, which detectors get less right
    framing_rounds: int = 6  # then the detector's framing stays, or it would follow a drift
    min_lag_gain: float = 0.015  # IoU by which a measured lag must beat the detector's stamps
    lag_noise: float = 0.1  # IoU that it must gain besides, over the number of runs
    lag_rounds: int = 50  # runs over which that is averaged

    # The verifier's answers
    answer_fade: float = 1.5  # seconds in which an answer loses most of its weight
    min_dispute: float = 1.0  # log odds against the box, from which it is not TRACKING
    unverified_penalty: float = 2.0  # log odds against a jump that the verifier has yet to see

    # The robot's own motion
    reach_objection: float = 9.0  # log odds against a place that the target cannot have got to

    # Depth
    gate_width: float = 0.12  # log depth to each side; a person is about so thick at 2 m
    gate_growth: float = 0.3  # log depth a second, while the target is not found in the gate
    gate_growth_blind: float = 0.75  # the same with no depth image, when it may go anywhere
    max_gate_width: float = 1.0  # log depth; a wider gate rules out nothing, and is dropped
    occluded_pace: float = 0.1  # behind an occluder the gate grows and adapts so much more slowly
    depth_rate: float = 0.05  # step of the box's usual shares, for each frame
    min_first_known: float = 0.4  # share of the box that must have a depth, for a first gate
    min_known: float = 0.6  # of the usual share that has a depth; with less, depth says nothing
    min_in_gate: float = 1 / 3  # of the usual share in the gate, for the gate to follow the box
    min_missing: float = 0.5  # of that share; from here the objection grows
    max_missing: float = 0.9  # the same; here it is whole
    min_depth_contrast: float = 0.25  # share of the box, over that of its surroundings
    depth_objection: float = 9.0  # log odds against a box that holds only other depths
    occluded_share: float = 0.12  # of the box that is nearer than usual
    depth_rescale: float = 0.4  # log depth of the whole image in one frame: other units
    max_sure_width: float = 0.36  # log depth; a wider gate may have let another object in
    neighbour_share: float = 0.4  # of a strip beside the box, in the gate; a floor fills less
    near_occluder_share: float = 0.5  # of the box's usual share in the gate, just before the gate
    clear_objection: float = 1.0  # log odds; from here a cue rules the box out


TUNING = Tuning()
