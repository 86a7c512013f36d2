"""Tests of the running product: in a browser, installed, and on a real kernel."""
