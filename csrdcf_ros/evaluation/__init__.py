"""Evaluation as the field does it: data sets, protocols, measures and reports."""
