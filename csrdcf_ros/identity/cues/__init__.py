"""Evidence from other sensors. Every module here that has a `read` function is a cue."""
