"""Keeps a pan-tilt camera pointed at a target."""
