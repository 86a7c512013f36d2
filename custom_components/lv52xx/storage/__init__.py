"""The integration's files in .storage, and the shared code that writes them."""
