"""The forms of the config flows, built from each chip's description."""
