"""The alarm banner, and the notices under it."""
