"""Alerts and level bars that follow other entities."""
