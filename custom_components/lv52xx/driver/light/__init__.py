"""Describes a light as a row of pixels, each made of channels of one chip."""
