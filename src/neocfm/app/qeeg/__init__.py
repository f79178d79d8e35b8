"""Quantitative EEG of a recording: which stretch, the numbers, and the written finding."""
