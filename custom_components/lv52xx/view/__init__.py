"""Builds the data for the dashboard card and the diagnostics."""
