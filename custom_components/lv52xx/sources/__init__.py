"""Follows other entities, and turns their states into values. It knows no light."""
