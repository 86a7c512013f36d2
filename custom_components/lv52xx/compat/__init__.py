"""Keeps the Python names of earlier releases working."""
