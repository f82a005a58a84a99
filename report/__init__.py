"""Results as one self-contained HTML page, and as text for the log."""
