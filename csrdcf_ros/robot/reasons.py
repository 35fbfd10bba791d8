"""Why a robot does not advance or a head does not turn, and the cure."""

from __future__ import annotations

from enum import Enum


class Reason(Enum):
    """The words before the semicolon are the cause."""

    # A controller's own
    NO_TRACKS = "no tracks arrive; start the tracker and its camera, and remap tracks"
    NO_TARGET = "there is no target; choose one, or check target_id"
    ENDED = "the target has ended; choose another"
    PAUSED = "the controller is paused; call its pause service with false"
    LOST = "the target is LOST; bring it back into view, or choose it again"
    UNCERTAIN = "the target is UNCERTAIN; give the camera a clear view of it, or confirm its box"
    BAD_TRACK = "the track has no usable direction or size; check what publishes tracks"
    NO_POSITION = "the position is no longer known; check the depth, or pause and resume"
    CUT_OFF = "the image's edge cuts the target; give it room, or use depth or real_width"
    NO_CLOCK = "the clock stands at zero; publish /clock, or turn use_sim_time off"
    UNKNOWN_AGE = (
        "the stamps are far from our clock; to tell the images' age, synchronise the clocks, "
        "or pause and resume, or set accept_clock_offset"
    )
    DELAY = "the images' delay has grown; lighten the network's load, or pause and resume"
    NO_CAUTIONS = (
        "the tracker's cautions do not arrive; relay or record the topic tracks/cautions too, "
        "or turn require_cautions off"
    )
    NOT_VERIFIED = "the verifier has not confirmed the target lately; see the tracker's diagnostics"
    BLOCKED = "something is nearer than min_clearance; clear the way"
    LONG_LOSS = "the target was out of sight for long; choose it again, or pause and resume"
    LOOKING_ASIDE = "the camera does not see the way ahead; wait until the base has turned"
    NO_CLEARANCE = "the clearance is not known; give the tracker depth and camera_info"
    NO_JOINTS = "the head's angles do not arrive; remap joint_states, and check the joints' names"
    NO_JOINTS_AT_STAMP = "no joint state is near the image's stamp; give both the same clock"
    SLOW_JOINTS = "the head's angles come too slowly; send 10 or more a second"
    TAKEN_OVER = "someone else has moved the head; choose the target again to take it back"
    CHECKING_SIGN = "turning took the target further off centre; wait while the signs are checked"
    WRONG_PAN_SIGN = "the pan turns the wrong way; change reverse_pan, or check camera_roll"
    WRONG_TILT_SIGN = "the tilt turns the wrong way; change reverse_tilt, or check camera_roll"
    PAST_LIMITS = "the head stands outside its limits; move it back, or widen them"
    TWO_TRACKERS = "two trackers take turns on the tracks topic; give each a namespace"
    FAULT = "the controller has failed; report the error in its log"
    # The tracker's cautions
    FROZEN = "the picture is frozen; restart the camera, or for a simulator turn detect_frozen off"
    TWO_CAMERAS = "two cameras take turns on the image topic; give each a namespace"
    BAD_MASK = "ignore_mask does not fit the image; give one of the image's size"
    NO_TF = "tf does not place the camera at the image's stamp; publish it, or check fixed_frame"
    NO_DEPTH = "no usable depth goes with the image; see the tracker's warnings"
    NO_CALIBRATION = "no usable camera_info goes with the image; calibrate, and remap camera_info"
    NOT_ALIGNED = "the depth may miss the target; use the driver's aligned depth"
    TOO_NEAR = "the target has no depth, so it may be too near; give it room, or more light"


# With these the image itself is wrong, so a robot must not even turn toward the box.
IMAGE_FAULTS = Reason.FROZEN, Reason.TWO_CAMERAS
