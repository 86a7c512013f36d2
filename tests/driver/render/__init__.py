"""Tests of driver/render/."""
