"""Writes, stages and styles results."""
