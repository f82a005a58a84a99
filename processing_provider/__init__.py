"""Registers the algorithms with Processing."""
