"""A flat world with a robot, its camera and a target."""
