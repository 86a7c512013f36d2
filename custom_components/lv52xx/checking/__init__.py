"""The check, which finds out how a chip is wired.

The check lights LEDs and asks the user what the LEDs show. It then proposes corrections
to the settings.
"""
