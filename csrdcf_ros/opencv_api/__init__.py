"""The tracker behind OpenCV's interfaces for CSRT."""
