"""Subscriptions, quality of service and the middleware's settings."""
