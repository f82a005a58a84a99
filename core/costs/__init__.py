"""What a line costs."""
