"""What a config entry stores about a chip and its lamps, and how values are typed."""
