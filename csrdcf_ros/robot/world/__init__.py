"""The targets in a fixed frame: tf, and a filter of position and velocity."""
