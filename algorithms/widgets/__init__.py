"""Dialog widgets. Only a dialog imports them, so headless runs need no GUI."""
