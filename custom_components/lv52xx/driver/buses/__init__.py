"""The ways to reach a chip, and the worker that owns a bus."""
