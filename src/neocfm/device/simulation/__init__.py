"""A simulated headbox and the signals that it streams."""
