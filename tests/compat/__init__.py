"""Tests of the released names."""
