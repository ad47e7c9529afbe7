"""What differs between phrases, tags and dependencies, apart from how they are shown."""
