"""Keeps babies apart: finds the breaks at which the baby may have changed, asks, and parts the study there."""
