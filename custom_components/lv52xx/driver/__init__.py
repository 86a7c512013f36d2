"""Drives the chips. Nothing in this package imports Home Assistant."""
