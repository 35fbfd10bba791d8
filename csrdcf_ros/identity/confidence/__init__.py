"""Scores a candidate: is the object visible there, and is it the target?"""
