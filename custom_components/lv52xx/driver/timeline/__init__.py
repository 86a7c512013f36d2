"""Describes what a light shows over time, as a pure function from time to currents.

A "ladder" is a colour's brightness table, and a "rung" is an index into it: see
`levels.ladder`. A "look" is a target resolved for one light: see `look`. An "overlay"
is an alert, pattern or timer that covers a light's own state.
"""
