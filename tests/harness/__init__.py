"""The clock, kernel and user that the tests put around the integration."""
