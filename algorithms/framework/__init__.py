"""An algorithm's life, and the `Job` that one run works with."""
