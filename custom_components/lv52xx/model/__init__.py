"""What each light was asked to show, as plain objects."""
