"""Runs a node as a process: signals, executor and parameters."""
