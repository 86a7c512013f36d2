"""What a light was asked for, and how that is remembered."""
