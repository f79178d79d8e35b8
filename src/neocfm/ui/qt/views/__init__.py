"""The views of a recording, which the live and the review window share."""
