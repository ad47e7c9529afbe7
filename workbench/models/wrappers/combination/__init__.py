"""Several models as one, written A & B."""
