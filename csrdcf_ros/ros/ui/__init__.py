"""The parts of the selector and the web node."""
