"""Amplitude, rhythm, spectra and impedance over time."""
