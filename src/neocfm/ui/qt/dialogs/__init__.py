"""One small dialog a file."""
