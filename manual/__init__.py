"""Makes the generated parts of the manual. Run scripts/wiring."""
