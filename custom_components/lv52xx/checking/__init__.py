"""The check: finds out how a chip is wired by asking the user what its LEDs show.

A candidate is another address or bit order at which the chip might respond. Gradation
is the datasheet's name for the LV5223GR's fade generators.
"""
