"""Drives a wheeled robot after a target."""
