"""Writes results to their destinations: all of them, or none."""
