"""Tagging, for its own sake and for the parsers that take tags as evidence."""
