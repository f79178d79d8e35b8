"""Marks, seizures and other events: their strip, their list and their dialogs."""
