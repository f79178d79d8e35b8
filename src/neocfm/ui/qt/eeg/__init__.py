"""The raw EEG and its spectrum."""
