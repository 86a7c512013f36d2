"""From currents to levels: a ladder for one colour, a table for many."""
