# One target in the fixed frame. While it is not TRACKING, this coasts and its covariances grow.
string id
geometry_msgs/Point position     # Metres.
float64[9] position_covariance   # Row by row.
geometry_msgs/Vector3 velocity   # Metres a second.
float64[9] velocity_covariance
float64 unseen                   # Seconds since it was last measured.
geometry_msgs/Vector3 bearing    # The unit ray to the position, in the image's optical frame.
