"""The integration's own actions, grouped by topic, and the lookup of their targets."""
