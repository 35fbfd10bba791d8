# Goes with the TrackArray of the same stamp. The frame is fixed_frame.
std_msgs/Header header
Estimate[] estimates  # Of the targets that have had a position.
