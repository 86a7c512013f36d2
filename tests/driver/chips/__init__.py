"""Tests of driver/chips/."""
