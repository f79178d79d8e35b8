"""From measurements to states and seizures, and what they say about a moment or a whole recording."""
