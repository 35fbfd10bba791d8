"""What the camera did to the whole picture: how it moved, and how the light changed."""
