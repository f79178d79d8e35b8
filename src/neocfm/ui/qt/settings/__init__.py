"""Settings that reach beyond one view: the limits and the screen's true size."""
