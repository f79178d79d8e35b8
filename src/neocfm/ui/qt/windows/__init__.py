"""The bedside and the review window, which put the subjects together."""
