"""Pairs each frame with depth, detections and a calibration, and checks them."""
