"""Tests of the integration as a whole."""
