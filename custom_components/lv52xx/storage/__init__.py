"""The integration's files in .storage, and the one writer that they all use."""
