"""Several files as one recording, whether it was split in time or by channel."""
