"""Quantitative EEG for recordings with many electrodes."""
