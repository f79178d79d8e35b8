"""The handover and the printed report."""
