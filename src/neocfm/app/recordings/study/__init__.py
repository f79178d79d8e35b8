"""The study file: one SQLite database for each recording."""
