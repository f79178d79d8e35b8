"""Vendors' own formats. MNE reads the samples; what it drops or misreads of units and times is read here."""
