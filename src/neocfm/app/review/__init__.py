"""What any front end shows of a recording, without Qt."""
