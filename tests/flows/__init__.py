"""Tests for the flows package."""
