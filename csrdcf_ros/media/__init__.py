"""Pixels in and out: encodings, videos, image folders, bags and drawing. Imports no ROS."""
