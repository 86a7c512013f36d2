"""The integration's own actions: their targets, and a module for each family."""
