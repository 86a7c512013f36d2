"""What runs in the event loop for each chip and bus: lifecycle, health and notices."""
