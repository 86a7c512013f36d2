"""Chips on an ESPHome node."""
