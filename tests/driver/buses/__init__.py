"""Tests of driver/buses/."""
