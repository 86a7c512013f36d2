"""What a light shows over time: a pure function from times to currents."""
