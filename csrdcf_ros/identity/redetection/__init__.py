"""Proposes other places for the target, and finds distractors."""
