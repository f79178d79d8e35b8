"""The list of a study's alarms."""
