"""ROS 1 and ROS 2 bags, read front to back, so that a lost index or end costs no intact frame."""
