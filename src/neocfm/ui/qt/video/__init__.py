"""Video beside the EEG. Only `panel` may be imported without the `video` extra."""
