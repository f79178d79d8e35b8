"""The analysis workspace of the review window."""
