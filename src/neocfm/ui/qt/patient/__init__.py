"""The baby's details."""
