"""The parts of the nurse's screen."""
