"""The performance targets, measured. Run scripts/benchmark."""
