"""Joins the tracker and the verifier: what to ask, and what to make of a late answer."""
