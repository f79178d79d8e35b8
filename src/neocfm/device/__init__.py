"""Amplifiers: their protocols, the driver thread and simulated devices."""
