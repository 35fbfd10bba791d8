"""The operator's page and its server, without ROS."""
