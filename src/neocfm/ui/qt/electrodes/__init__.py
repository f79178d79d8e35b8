"""The electrodes' impedance, and the technician's page."""
