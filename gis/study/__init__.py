"""Turns users' layers into a cost model."""
