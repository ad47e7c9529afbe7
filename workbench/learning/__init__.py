"""What learned models share."""
