# Goes with the TrackArray of the same stamp.
std_msgs/Header header
string[] ids
float64[] ages  # Seconds since the frame on which the verifier confirmed each box, or infinite.
