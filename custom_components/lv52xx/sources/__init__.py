"""Follows other entities and converts their states to values.

This package knows nothing about lights.
"""
