"""Takes a heartbeat and an oscillating ventilator out of the EEG, so that the background under them can be judged."""
