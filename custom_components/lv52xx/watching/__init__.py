"""Connects the sources of the alert and level bar subentries to the lights."""
