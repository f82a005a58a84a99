"""A line with its towers, in the formats of other programs: one file for each."""
