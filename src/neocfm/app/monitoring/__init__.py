"""Recording from a device into a study."""
