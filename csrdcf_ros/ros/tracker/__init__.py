"""The tracker node's topics and services."""
