"""The private connection between a recorder and the windows that show its study."""
