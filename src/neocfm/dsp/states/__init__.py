"""What the brain is doing, and where the signal cannot be trusted, in steps of two seconds."""
