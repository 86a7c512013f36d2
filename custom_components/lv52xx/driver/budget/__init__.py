"""Plans what the lights show, so that no chip exceeds its current budget.

A chip's "budget" is the highest total current that its LEDs may draw.
"""
