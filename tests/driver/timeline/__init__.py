"""Tests of what lights show over time."""
