"""What the target looks like, and how that is learnt."""
