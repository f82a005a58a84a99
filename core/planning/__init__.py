"""Questions that take many searches, or that join search, alignment and spotting."""
