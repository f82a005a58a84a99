"""Turns users' layers into a cost surface."""
