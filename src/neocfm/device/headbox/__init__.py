"""The headbox protocol, version 1."""
