"""The objects that are followed: the target, its distractors, and a detector's tracklets."""
