"""Settings that reach beyond one view: the limits, the unit's defaults, their badges and the screen's true size."""
