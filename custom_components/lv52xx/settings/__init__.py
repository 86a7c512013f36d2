"""The stored settings of chips, lights and strips, and parsers for user input."""
