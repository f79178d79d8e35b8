"""The parts that every subject uses: controls, dialogs, the theme and drawing."""
