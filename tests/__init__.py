"""Tests for the LV52xx integration."""
