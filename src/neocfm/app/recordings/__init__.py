"""Recordings of any format behind one interface, with their labels, channels, montages and clock times."""
