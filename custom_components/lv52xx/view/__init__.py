"""What the board card and the diagnostics are shown."""
