"""Makes what shows a function of the present state of other entities."""
