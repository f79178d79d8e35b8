"""Entering text and numbers with a finger."""
