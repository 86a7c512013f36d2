"""Tests for the driver package."""
