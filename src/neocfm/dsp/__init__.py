"""Signal methods: arrays in, arrays out. Signals have the shape (channels, samples)."""
