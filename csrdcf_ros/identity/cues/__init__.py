"""Evidence from outside the image: a detector's boxes and depth."""
