"""The electrodes' contact: in plain words for the nurse, and in figures for the technician."""
