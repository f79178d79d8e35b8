"""What people add to a recording: marks, the baby's details and video, kept in a journal."""
