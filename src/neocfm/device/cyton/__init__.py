"""The OpenBCI Cyton. It is not a medical device, and must not be connected to a patient."""
