"""How our exports say what EDF has no field for, so that they read back as what they were."""

EQUIPMENT = "neocfm"
SIMULATED = "simulated"
IMPEDANCE_PREFIX = "Imp "
IMPEDANCE_UNIT = "kOhm"
UNKNOWN_KOHM = -1.0
OFF_KOHM = 999.0
