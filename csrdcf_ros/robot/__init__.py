"""What the nodes decide, as plain classes that need no ROS."""
