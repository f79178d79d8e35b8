"""The command that the user started runs a recorder and a window as processes, and replaces either if it fails."""
