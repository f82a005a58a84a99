"""Finds and reads users' layers."""
