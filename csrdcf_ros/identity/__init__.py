"""What we add to the paper: who is who, the confidence, the states and the search."""
