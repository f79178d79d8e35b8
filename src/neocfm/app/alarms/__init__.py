"""Alarms in the manner of IEC 60601-1-8, without claiming conformity."""
