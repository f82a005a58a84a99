"""A line being designed: routing, building, refining and checking it."""
