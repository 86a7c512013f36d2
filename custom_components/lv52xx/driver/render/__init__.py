"""Turns colours, brightness and time into levels. No I/O and no clock."""
