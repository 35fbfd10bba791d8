# One target in one frame. Whatever is unknown is NaN.

uint8 TRACKING=0
uint8 UNCERTAIN=1
# The box is only a guess: do not steer on it.
uint8 LOST=2

string id
uint8 state
Box box
# The probability that the box is on the target.
float64 confidence
# The paper's detection reliability, from 0.5 to 1. It hardly falls when the target is gone.
float64 detection_reliability

# Pixels a second: x and y of the box's centre; z is the growth of the root of its area.
geometry_msgs/Vector3 velocity
# The unit ray to the box's centre, in the optical frame. Needs camera_info.
geometry_msgs/Vector3 bearing
# Metres, in the optical frame. Needs camera_info, and depth or the target's real size.
geometry_msgs/Point position

# The stamp of the frame that the track started on.
builtin_interfaces/Time started
# The stamp of the last frame in which it was not LOST.
builtin_interfaces/Time last_seen
